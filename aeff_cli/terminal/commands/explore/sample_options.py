"""The flags of `aeff explore --sample`, which reach the command as one parameter."""

from collections.abc import Callable
from functools import wraps
from typing import Any, NamedTuple

import click

from aeff_cli.terminal.commands import options
from aeff_cli.terminal.exits import Exit


class Sampling(NamedTuple):
    samples: int
    max_steps: int | None
    jobs: int | None
    cluster: str | None


def sampling_options(command: Callable[..., Exit]) -> Callable[..., Exit]:
    """The command gets `sampling`, which is None without `--sample`."""

    @click.option(
        "--sample",
        type=options.Count(),
        metavar="N",
        help="Do not search: try N seeded schedules on the compiled engine.",
    )
    @click.option(
        "--max-steps",
        type=options.Count(),
        metavar="N",
        help="Cut each sample off after N steps. The default goes by the first sample.",
    )
    @click.option(
        "--jobs",
        type=options.JOBS,
        metavar="N",
        help="Spread the samples over N processes.",
    )
    @click.option("--cluster", metavar="ADDRESS", help="Spread the samples over a Dask cluster.")
    @wraps(command)
    def bundled(
        sample: int | None, max_steps: int | None, jobs: int | None, cluster: str | None, **own: Any
    ) -> Exit:
        extras = {"--max-steps": max_steps, "--jobs": jobs, "--cluster": cluster}
        for flag, value in extras.items():
            if sample is None and value is not None:
                raise click.UsageError(f"{flag} is for samples: add --sample N.")
        if jobs is not None and cluster is not None:
            raise click.UsageError("--jobs and --cluster exclude each other.")
        if cluster is not None and not cluster.strip():
            raise click.UsageError("--cluster takes the address of a Dask scheduler.")
        if sample and own["trace"] is not None:
            raise click.UsageError("A sample has no trace to save: its --seed repeats it.")
        if sample and own["diagram"] is not None:
            raise click.UsageError("To draw a sample, give its --seed to `aeff run --diagram`.")
        if sample and own["max_states"] is not None:
            raise click.UsageError("Samples count no states: --max-steps limits each of them.")
        sampling = Sampling(sample, max_steps, jobs, cluster) if sample else None
        return command(sampling=sampling, **own)

    return bundled
