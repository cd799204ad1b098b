"""Leaves out the schedules that cannot change a verdict."""
