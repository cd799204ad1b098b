"""Small pieces of English that messages share."""

WHAT_AN_INTERRUPT_IS = "an interrupt is an operation and its payload, as in `size 10`"


def counted(number: int, noun: str, plural: str = "", zero: str = "0") -> str:
    amount = f"{number:,}" if number else zero
    return f"{amount} {noun if number == 1 else plural or noun + 's'}"


def process_title(number: int, name: str | None = None) -> str:
    return f"process {number} ({name})" if name else f"process {number}"


def time_text(milliseconds: int) -> str:
    """Python would refuse to write out a number of many thousand digits."""
    return f"{milliseconds:,} ms" if milliseconds < 10**30 else "over 10^30 ms"


def reason(error: OSError) -> str:
    """The system's own words, to follow a colon."""
    return (error.strerror or "").lower()
