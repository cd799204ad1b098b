"""How many examples a property gets: the same few every time, or many new ones under `make fuzz`.

A long run that fails prints its example, and `--hypothesis-seed=N` makes one repeatable.
"""

import os

from hypothesis import HealthCheck, settings

IS_LONG = os.environ.get("AEFF_FUZZ") == "long"


def examples(count):
    return settings(
        max_examples=count * (40 if IS_LONG else 1),
        derandomize=not IS_LONG,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
        report_multiple_bugs=False,
    )
