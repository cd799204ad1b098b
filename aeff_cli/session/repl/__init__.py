"""The REPL: where an entry ends, what each does, and what Tab offers."""
