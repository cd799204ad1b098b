"""What compiled programs run on, and the values and primitives of both engines."""
