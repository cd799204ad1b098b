"""The target: Python functions as statements, and their emission with frames for unwinding."""
