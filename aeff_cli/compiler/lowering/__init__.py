"""Core terms to the statements of Python functions. One walk, with a file for each family."""
