"""Small pieces of English that findings, verdicts and reports share."""

from collections.abc import Iterable

_UNITS = ((3600e9, "h"), (60e9, "min"), (1e9, "s"), (1e6, "ms"), (1e3, "µs"))


def counted(count: int, noun: str) -> str:
    """``1 byte``, ``1,200 bytes``."""
    return f"{count:,} {noun}" + ("" if count == 1 else "s")


def joined(items: Iterable[str], word: str = "and") -> str:
    """``a``, ``a and b``, ``a, b and c``."""
    *most, last = items
    return f"{', '.join(most)} {word} {last}" if most else last


def duration(nanoseconds: float) -> str:
    """A length of time in the unit that suits it, to about three digits."""
    for size, unit in _UNITS:
        if nanoseconds >= (size if size <= 1e9 else 2 * size):
            value = nanoseconds / size
            return f"{value:.0f} {unit}" if value >= 100 else f"{value:.3g} {unit}"
    return "0 µs"


def sentence(text: str) -> str:
    """The text with a capital and a full stop."""
    return text[:1].upper() + text[1:].rstrip(".") + "."


def lowered(text: str) -> str:
    """The text fit for the middle of a sentence. An opening abbreviation keeps its capitals."""
    text = text.rstrip(".")
    return text if text[1:2].isupper() else text[:1].lower() + text[1:]


def suggestion(word: str, known: Iterable[str]) -> str:
    """``; did you mean x?``, or nothing."""
    import difflib

    close = difflib.get_close_matches(word, list(known), 1)
    return f"; did you mean {close[0]}?" if close else ""
