"""The specification that runs: the papers' reduction rules, and ours, one at a time.

A state is a `state.system.System`, and `rules.steps.steps` lists all that it can do.
"""
