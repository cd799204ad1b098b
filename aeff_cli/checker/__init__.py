"""Infers types and effects, and says what is wrong with a program. `checker.py` is the way in."""
