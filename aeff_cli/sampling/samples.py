"""Tries the seeds from 1 on, up to the first that fails. Where they are tried changes nothing."""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import islice
from typing import TYPE_CHECKING

from aeff_cli import __version__
from aeff_cli.sampling.trials import Failure, Subject, Tally, Trials
from aeff_cli.sampling.workers import NotRepeated, Workers

if TYPE_CHECKING:
    from concurrent.futures import Future


# The first sample shows whether the program ends. If it does, the others may take several times
# as long. If not, many short samples find more than a few long ones.
_FIRST_STEPS = 2_000_000
_LEEWAY = 10
_ENDLESS_STEPS = 20_000
_LEAST_STEPS = 100_000

_STEPS_PER_BATCH = 200_000
_STEPS_TO_START = 100  # What a sample costs before its first step.


class Sampled(Tally):
    """It can be read while it grows, and after a Ctrl-C."""

    def __init__(self) -> None:
        super().__init__()
        self.max_steps = 0
        self.failure: Failure | None = None


def sample(
    subject: Subject,
    count: int,
    max_steps: int | None = None,
    workers: Workers | None = None,
    progress: Callable[[Sampled], None] = lambda _: None,
    first_steps: int | None = None,
    count_if_endless: int | None = None,
) -> Sampled:
    """A top-level `let` may make it raise `Refused`, `Panicked` or `OutOfSteps`."""
    trials, sampled = Trials(subject), Sampled()
    sampled.max_steps = max_steps or first_steps or _FIRST_STEPS
    sampled.extend(trials.tally(range(1, 2), sampled.max_steps))
    progress(sampled)
    if not sampled.failing_seed:
        usual = trials.steps
        if max_steps is None:
            enough = max(_LEEWAY * usual, _LEAST_STEPS)
            sampled.max_steps = _ENDLESS_STEPS if sampled.cut_off else enough
        if sampled.cut_off and count_if_endless:
            count = min(count, count_if_endless)
        seeds, limit = range(2, count + 1), sampled.max_steps
        if workers:
            size = _STEPS_PER_BATCH // (min(usual, limit) + _STEPS_TO_START)
            tallies = _spread(subject, seeds, limit, size, workers)
        else:
            tallies = (trials.tally(range(seed, seed + 1), limit) for seed in seeds)
        for tally in tallies:
            sampled.extend(tally)
            progress(sampled)
            if tally.failing_seed:
                break
    if seed := sampled.failing_seed:
        if not isinstance(failure := trials.run(seed, sampled.max_steps), Failure):
            raise NotRepeated(seed)
        sampled.failure = failure
    return sampled


def _spread(
    subject: Subject, seeds: range, max_steps: int, size: int, workers: Workers
) -> Iterator[Tally]:
    """In the order of the seeds. Only a few batches are ever waiting, however many there are."""
    from aeff_cli.sampling import serialisation

    parcel, ahead = serialisation.pack(subject), 4 * workers.size
    task = workers.task or serialisation.tally
    largest = min(size, (seeds.stop - seeds.start) // ahead)
    batches = (
        workers.executor.submit(task, __version__, parcel, batch, max_steps)
        for batch in _batches(seeds, largest)
    )
    waiting: deque[Future[Tally]] = deque(islice(batches, ahead))
    while waiting:
        yield workers.result(waiting.popleft())
        waiting += islice(batches, 1)


def _batches(seeds: range, largest: int) -> Iterator[range]:
    """They begin small, since most failures come early."""
    size = 1
    while seeds:
        yield seeds[:size]
        seeds, size = seeds[size:], max(1, min(2 * size, largest))
