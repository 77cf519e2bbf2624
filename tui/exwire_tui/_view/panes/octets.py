"""A message's bytes, in hex or as text under a column ruler."""

import re
from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import groupby
from operator import itemgetter

from textual import events
from textual.strip import Strip

from exwire._analysis.message import Message
from exwire._forms.message import FormMessage
from exwire._wording import counted
from exwire_tui._report.excerpts import character
from exwire_tui._terminal import QUIET, SEVERITY_STYLES, Line
from exwire_tui._view.model.outline import span_of
from exwire_tui._view.model.rows import SEVERITIES
from exwire_tui._view.panes.base import Pane, set_title

_TEXT_STAND_INS = {0x20: "·", 0x0A: "↵"}
_GROUP = 8
_MASK_BLOCK = 1 << 14
#: In a pane of fewer lines, hex does without its ruler.
_ROOM_FOR_A_RULER = 6


class BytesPane(Pane):
    heading_lines = 1

    def __init__(self, moved: Callable[[int], None]) -> None:
        super().__init__(id="bytes")
        self._moved = moved
        self._data = b""
        #: Gives the mask of one block of the data, unless secrets are revealed.
        self._mask: Callable[[int], bytes] | None = None
        self._faults: list[tuple[range, str]] = []
        self._picked = range(0)
        self._cursor = 0
        self._binary = True
        #: Whether the user wants the other form than suits the protocol.
        self._flipped = False
        self._row_size = 1
        self._gutter = 4
        #: The offset at which each row begins.
        self._starts: Sequence[int] = ()

    @property
    def is_hex(self) -> bool:
        return self._binary != self._flipped

    def show(self, message: Message | None, *, reveal: bool) -> None:
        self._data = message.data if message else b""
        self._mask = cache(partial(_mask_block, message)) if message and not reveal else None
        self._binary = message.session.protocol.binary if message else self._binary
        findings = sorted(
            message.findings if message else (), key=lambda f: SEVERITIES.index(f.rule.severity)
        )
        self._faults = [(span_of(each), SEVERITY_STYLES[each.rule.severity]) for each in findings]
        self._picked, self._cursor = range(0), 0
        self._lay_out()

    def pick(self, span: range, *, keep_cursor: bool = False) -> None:
        self._picked = span
        if not keep_cursor:
            self._cursor = min(span.start, max(len(self._data) - 1, 0))
            self.bring_into_view(self._row_of(self._cursor))
        where = f"Bytes {span.start}-{span[-1]}" if len(span) > 1 else f"Byte {span.start}"
        set_title(self, f"{where} of {len(self._data):,}" if span else "Bytes")
        self.refresh()

    def flip(self) -> None:
        self._flipped = not self._flipped
        self.on_resize()

    def on_resize(self) -> None:
        self._lay_out()
        self.call_after_refresh(lambda: self.bring_into_view(self._row_of(self._cursor)))

    def copied(self) -> tuple[str, str] | None:
        span = range(self._picked.start, min(self._picked.stop, len(self._data))) or range(len(self._data))
        values = map(self._byte, span)
        text = " ".join(map(_digits, values)) if self.is_hex else "".join(map(character, values))
        return (text, counted(len(span), "byte")) if span else None

    def heading(self, width: int) -> Line:
        if not self._data:
            return []
        if self.is_hex:
            ruler = "".join(f"{n:>2}{self._space_after(n)}" for n in range(self._row_size))
        else:
            ruler = "".join(f"{n:·<5}+····" for n in range(0, self._row_size, 10))
        return [(" " * (self._gutter + 1) + ruler.rstrip(), "")]

    def draw(self, index: int, width: int) -> Strip:
        span = self._span_of_row(index)
        faults = [
            (place, style)
            for place, style in self._faults
            if place.start < span.stop and span.start < place.stop
        ]
        cells = [(at, self._byte(at), self._style(at, faults)) for at in span]
        line: Line = [(f"{span.start:>{self._gutter}} ", QUIET)]
        if self.is_hex:
            for column, (at, byte, style) in enumerate(cells):
                joined = at in self._picked and at + 1 in self._picked and at + 1 in span
                line += [
                    (_digits(byte), style),
                    (
                        self._space_after(column),
                        self._style(at, faults, gap=True) if joined else "faint" if style == "faint" else "",
                    ),
                ]
            line.append((" " * (self._text_column - self._hex_width(len(span))), ""))
            line += [(character(byte), style) for _, byte, style in cells]
        else:
            line += [(_TEXT_STAND_INS.get(byte or 0) or character(byte), style) for _, byte, style in cells]
        runs = groupby(line, key=itemgetter(1))
        return self.strip([("".join(text for text, _ in run), style) for style, run in runs], width)

    def on_click(self, event: events.Click) -> None:
        if (index := self.index_at(event)) is None:
            return
        x = event.get_content_offset_capture(self).x - self._gutter - 1
        if self.is_hex and x >= self._text_column:
            x -= self._text_column
        elif self.is_hex:
            x = bisect_right(range(self._row_size), x, key=self._hex_width) - 1
        span = self._span_of_row(index)
        self._move_to(span[max(min(x, len(span) - 1), 0)], scroll=False)

    def action_step(self, step: int) -> None:
        if self._data:
            row = self._row_of(self._cursor)
            span = self._span_of_row(max(min(row + step, self.count - 1), 0))
            self._move_to(span[min(self._cursor - self._starts[row], len(span) - 1)])

    def action_sideways(self, step: int) -> None:
        if self._data:
            self._move_to(max(min(self._cursor + step, len(self._data) - 1), 0))

    def _move_to(self, offset: int, *, scroll: bool = True) -> None:
        self._cursor = offset
        if scroll:
            self.bring_into_view(self._row_of(offset))
        self._moved(offset)

    def _lay_out(self) -> None:
        data = self._data
        self._gutter = max(len(str(len(data))), 4)
        self.heading_lines = int(not self.is_hex or self.size.height >= _ROOM_FOR_A_RULER)
        room = self.columns - self._gutter - 1
        if self.is_hex:
            self._row_size = next((n for n in (32, 16, 8) if self._hex_width(n) + n <= room), 4)
        else:
            self._row_size = max(min(room // 10 * 10, 100), 10)
        if self.is_hex or b"\n" not in data:
            self._starts = range(0, len(data), self._row_size)
        else:
            lines = re.finditer(rb"[^\n]{0,%d}\n|[^\n]{1,%d}" % (self._row_size - 1, self._row_size), data)
            self._starts = [line.start() for line in lines]
        self.set_count(len(self._starts))

    def _row_of(self, offset: int) -> int:
        return max(bisect_right(self._starts, offset) - 1, 0)

    def _span_of_row(self, index: int) -> range:
        return range(
            self._starts[index], self._starts[index + 1] if index + 1 < self.count else len(self._data)
        )

    def _byte(self, at: int) -> int | None:
        return None if self._mask and self._mask(at // _MASK_BLOCK)[at % _MASK_BLOCK] else self._data[at]

    def _style(self, at: int, faults: list[tuple[range, str]], *, gap: bool = False) -> str:
        """Picked bytes are reversed and faulty ones underlined, so that neither needs colour."""
        fault = next((style for span, style in faults if at in span), None)
        if at == self._cursor and self.has_focus and not gap:
            return "bold reverse"
        if at in self._picked:
            return f"{fault} reverse" if fault else "cyan reverse"
        if fault:
            return f"{fault} underline on-{fault.split()[-1]}"
        byte = self._byte(at)
        if byte is None:
            return "magenta"
        return "faint" if byte in (0, 0x20) else "" if self.is_hex or 0x20 < byte < 0x7F else "yellow"

    @property
    def _text_column(self) -> int:
        return self._hex_width(self._row_size)

    @staticmethod
    def _hex_width(count: int) -> int:
        return 3 * count + count // _GROUP

    @staticmethod
    def _space_after(column: int) -> str:
        return "  " if column % _GROUP == _GROUP - 1 else " "


def _mask_block(message: Message, number: int) -> bytes:
    """An upload can be megabytes long, and only what is drawn is worth masking."""
    start, end = number * _MASK_BLOCK, (number + 1) * _MASK_BLOCK
    return message.mask_between(start, end) if isinstance(message, FormMessage) else message.mask[start:end]


def _digits(byte: int | None) -> str:
    return "**" if byte is None else f"{byte:02x}"
