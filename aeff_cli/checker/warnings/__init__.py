"""Likely mistakes in a program that is well typed."""
