"""The fast engine: core terms to Python `ast`, in direct style, unwinding on demand."""
