"""A subject as bytes, so that a worker needs none of the user's files, and checks nothing again."""

import sys
import zlib
from collections.abc import Iterator
from functools import lru_cache
from threading import Lock

from aeff_cli import __version__, cpython
from aeff_cli.frozen import replace
from aeff_cli.pipeline.pickling import freeze, thaw
from aeff_cli.sampling.trials import Subject, Tally, Trials

# Compiled code unwinds through one global list, and a cluster's worker may have several threads.
_TURN = Lock()


class OtherVersion(Exception):
    """A worker has this version of aeff, in which a seed may stand for another schedule."""


def pack(subject: Subject) -> bytes:
    """`pickle` recurses in C, unless it has seen the parts of a term before the term."""
    facts = replace(subject.facts, flat={*subject.facts.flat})  # The checker gives a view.
    return zlib.compress(freeze([*_inside_out(replace(subject, facts=facts))]), 1)


def tally(version: str, parcel: bytes, seeds: range, max_steps: int) -> Tally:
    """What a worker does. It leaves the worker's Python as it found it."""
    if version != __version__:
        raise OtherVersion(__version__)
    with _TURN:
        limit = sys.getrecursionlimit()
        try:
            return cpython.with_deep_stack(lambda: _trials(parcel).tally(seeds, max_steps))
        finally:
            sys.setrecursionlimit(limit)


@lru_cache(maxsize=1)
def _trials(parcel: bytes) -> Trials:
    return Trials(thaw(zlib.decompress(parcel))[-1])


def _inside_out(root: object) -> Iterator[object]:
    """Each record after all the records that are in it."""
    seen, pending = set(), [(root, False)]
    while pending:
        part, is_opened = pending.pop()
        if is_opened:
            yield part
        elif isinstance(part, tuple | list | set | dict):
            pending += [(item, False) for item in part]
        elif (fields := getattr(part, "__match_args__", None)) and id(part) not in seen:
            seen.add(id(part))
            pending += [(part, True), *[(getattr(part, field), False) for field in fields]]
