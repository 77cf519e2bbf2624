"""Colours and marks, and the one place where text becomes something that a terminal is sent."""

import os
from functools import cache

from rich.cells import cell_len, set_cell_size
from rich.segment import Segment
from rich.style import Style
from textual.color import Color
from textual.strip import Strip
from textual.theme import Theme

from exwire._printable import printable
from exwire_tui._terminal import OUTCOME_STYLES, SEVERITY_STYLES, Line, Span

DARK = Theme(
    "exwire-dark", primary="#6cb6ff", secondary="#d2a8ff", accent="#6cb6ff", warning="#e8b94a",
    error="#ff7b72", success="#6fdd8b", foreground="#d9e0e8", background="#10151c", surface="#161d26",
    panel="#212b38",
)  # fmt: skip
LIGHT = Theme(
    "exwire-light", primary="#0a5cc2", secondary="#7a3fd1", accent="#0a5cc2", warning="#8a5a00",
    error="#c4202c", success="#16712f", foreground="#1f2630", background="#fcfcfa", surface="#f3f4f4",
    panel="#e2e7ec", dark=False,
)  # fmt: skip

#: Whatever has a colour has a shape too.
SEVERITY_MARKS = {"error": "✗", "warning": "▲", "info": "i"}
OUTCOME_MARKS = {"rejected": "✗", "dropped": "✗", "violations": "▲", "clean": "✓"}
GOOD, CURSOR, MARKED = "✓", "▶", "●"
ARROWS = {"client": "→", "exchange": "←"}
SIDE_STYLES = {"client": "cyan", "exchange": "magenta"}


def terminal_is_light() -> bool:
    """Some terminals say so, as ``foreground;background`` in the sixteen colours."""
    return os.environ.get("COLORFGBG", "").rpartition(";")[2] in ("7", "15")


def severity_span(severity: str, text: str = "") -> Span:
    return f"{SEVERITY_MARKS[severity]} {text}".rstrip(), SEVERITY_STYLES[severity]


def outcome_span(outcome: str) -> Span:
    return f"{OUTCOME_MARKS[outcome]} {outcome}", OUTCOME_STYLES[outcome]


def width_of(line: Line) -> int:
    return sum(cell_len(printable(text)) for text, _ in line)


def fitted(line: Line, width: int, *, right: bool = False) -> Line:
    """Exactly this wide: padded, or cut with an ellipsis."""
    line = [(printable(text[: 2 * max(width, 0) + 2]), style) for text, style in line]
    spare = width - sum(cell_len(text) for text, _ in line)
    if spare >= 0:
        return [(" " * spare, ""), *line] if right else [*line, (" " * spare, "")]
    cut: Line = []
    for text, style in line if width > 0 else ():
        if cell_len(text) >= width:
            return [*cut, (set_cell_size(text, width - 1) + "…", style)]
        cut.append((text, style))
        width -= cell_len(text)
    return cut


class Ink:
    """Reads the reports' style words in a theme's colours, and a few words of its own."""

    def __init__(self, theme: Theme) -> None:
        colours = theme.to_color_system().generate()
        paper, text = Color.parse(colours["background"]), Color.parse(colours["foreground"])
        names = {
            "red": "error",
            "yellow": "warning",
            "green": "success",
            "cyan": "primary",
            "magenta": "secondary",
        }
        hues = {word: Color.parse(colours[name]) for word, name in names.items()}
        self._words = {word: Style(color=hue.rich_color) for word, hue in hues.items()}
        self._words |= {
            f"on-{word}": Style(bgcolor=paper.blend(hue, 0.2).rich_color) for word, hue in hues.items()
        }
        self._words |= {
            "dim": Style(color=paper.blend(text, 0.62 if theme.dark else 0.68).rich_color),
            "faint": Style(color=paper.blend(text, 0.36).rich_color),
            "cursor": Style(bgcolor=paper.blend(hues["cyan"], 0.24 if theme.dark else 0.17).rich_color),
            "resting": Style(bgcolor=paper.blend(text, 0.1).rich_color),
        }
        self._style = cache(self._parse)

    def strip(self, line: Line, width: int, base: Style, under: str = "") -> Strip:
        """Text is never read as markup, and control characters are spelled out."""
        spans: Line = []
        for text, words in fitted(line, width):
            # Every segment costs time, and a space looks the same in any colour.
            if spans and (
                words == spans[-1][1] or (not (words or text.strip()) and _is_only_a_colour(spans[-1][1]))
            ):
                spans[-1] = spans[-1][0] + text, spans[-1][1]
            elif text:
                spans.append((text, words))
        segments = [Segment(text, self._style(base, f"{under} {words}")) for text, words in spans]
        return Strip(segments, max(width, 0))

    def _parse(self, base: Style, words: str) -> Style:
        return Style.combine([base, *(self._words.get(word) or Style.parse(word) for word in words.split())])


@cache
def _is_only_a_colour(words: str) -> bool:
    return not any(word in words for word in ("reverse", "underline", "on-", "cursor"))


_INKS: dict[str, Ink] = {}


def ink_for(theme: Theme) -> Ink:
    return _INKS.get(theme.name) or _INKS.setdefault(theme.name, Ink(theme))
