"""Processes, their interrupt handlers and the signals between them, above the machine."""
