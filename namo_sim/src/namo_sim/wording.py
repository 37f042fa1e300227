"""Small helpers for the text that commands and pictures show."""


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 run" or "3,200 runs"."""
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def printable(name: str) -> str:
    """Return a name with its control characters replaced, so that a terminal cannot act on them."""
    return "".join(letter if letter.isprintable() else "?" for letter in name)
