"""What the program has been seen to do. The reduction takes it that it does nothing else.

Where that proves wrong, the habit is added and the search starts again. So the search that ends
has checked all that it assumed, at every step.
"""

from typing import NamedTuple

from aeff_cli.diagnostics import Span
from aeff_cli.semantics.state.values import ChannelName, Target


class Surprise(Exception):
    """The program did something that was not among its habits, and now is."""


class Use(NamedTuple):
    """A post to, or a listener on, a channel made at `site`, by its maker or by another process."""

    site: Span
    by_maker: bool
    listens: bool


class Habits:
    def __init__(self) -> None:
        # Whether it looks into a promise or a reference as a whole value, or orders channels.
        self.inspects = False
        self.uses: set[Use] = set()
        self.travelling: list[Span] = []  # The sites of the channels that are sent in payloads.
        # The operations that some handler accepts though they came before it was installed, and
        # those whose order some key has ignored because none had.
        self.recalled: set[Target] = set()
        self.unordered: set[Target] = set()

    def see_recall(self, operation: Target) -> None:
        self.recalled.add(operation)
        if operation in self.unordered:
            raise Surprise

    def see_inspection(self) -> None:
        if not self.inspects:
            self.inspects = True
            raise Surprise

    def see_use(self, channel: ChannelName, process: int, listens: bool) -> None:
        if (use := Use(channel.site, channel.maker == process, listens)) not in self.uses:
            self.uses.add(use)
            raise Surprise

    def see_in_payload(self, channel: ChannelName) -> None:
        if channel.site not in self.travelling:
            self.travelling.append(channel.site)
            raise Surprise
