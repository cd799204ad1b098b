"""A state as lines to read: its terms, its tree of processes, and what can happen next."""
