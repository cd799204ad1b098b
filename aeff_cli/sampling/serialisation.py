"""A subject as bytes, so that a worker needs none of the user's files, and checks nothing again."""

import sys
import zlib
from functools import lru_cache
from threading import Lock

from aeff_cli import __version__, cpython
from aeff_cli.pipeline.pickling import freeze, inside_out, thaw
from aeff_cli.sampling.trials import Subject, Tally, Trials

# Compiled code unwinds through one global list, and a cluster's worker may have several threads.
_TURN = Lock()


class OtherVersion(Exception):
    """A worker has this version of aeff, in which a seed may stand for another schedule."""


def pack(subject: Subject) -> bytes:
    return zlib.compress(freeze([*inside_out(subject)]), 1)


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
