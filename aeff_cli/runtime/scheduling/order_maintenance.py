"""The order of a process's handlers and threads, from the outermost to the innermost.

A body installs handlers in the middle of that order, and any two places must compare at once. So
each has a number, and where there is no room the next few are spread out, as in Dietz and
Sleator's order maintenance.
"""

INNERMOST = 1 << 120
_STRIDE = 1 << 30


class Place:
    __slots__ = ("inner", "number", "outer")

    number: int
    outer: "Place | None"
    inner: "Place"

    def __lt__(self, other: "Place") -> bool:
        return self.number < other.number

    def insert_outside(self, inner: "Place") -> None:
        outer = inner.outer
        self.outer, self.inner, inner.outer = outer, inner, self
        number = 0
        if outer is not None:
            outer.inner, number = self, outer.number
        if number + 2 * _STRIDE < inner.number:
            self.number = number + _STRIDE
            return
        gaps = 2
        while inner.number - number < gaps * gaps:
            inner = inner.inner
            gaps += 1
        step = min(_STRIDE, (inner.number - number) // gaps)
        place = self
        while place is not inner:
            place.number = number = number + step
            place = place.inner

    def remove(self) -> None:
        outer = self.inner.outer = self.outer
        if outer is not None:
            outer.inner = self.inner
        del self.inner, self.outer
