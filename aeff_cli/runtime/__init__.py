"""What compiled programs run on: a machine for one thread, and above it `scheduling/`."""
