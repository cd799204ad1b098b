"""The exit codes. Scripts depend on them."""

from enum import IntEnum


class Exit(IntEnum):
    SUCCESS = 0
    REFUSED = 1
    USAGE = 2
    PANICKED = 3
    LIMIT = 4
    BLOCKED = 5
    FAILED = 6
    BUG = 70
    INTERRUPTED = 130
    CLOSED_PIPE = 141

    @property
    def status(self) -> str:
        """The `status` of the `end` event. Ctrl-C, like a limit, leaves no verdict."""
        match self:
            case Exit.REFUSED | Exit.USAGE:
                return "refused"
            case Exit.PANICKED:
                return "panicked"
            case Exit.LIMIT | Exit.INTERRUPTED:
                return "limit"
        return "finished"
