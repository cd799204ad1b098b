"""The specification that runs: the papers' reduction rules, one at a time, and a search over them.

A state is a `system.System`, and `steps.steps` lists all that it can do. The rules themselves are
in `sequential`, `handlers`, `computations` and `processes`.
"""
