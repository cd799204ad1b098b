"""Seeded runs on the compiled engine, for programs that are too large to search."""
