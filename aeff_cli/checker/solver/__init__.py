"""Solves what the rules ask for: unification, rows, instantiation and generalisation."""
