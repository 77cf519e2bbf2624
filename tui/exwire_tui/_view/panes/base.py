"""Widgets that draw only their visible lines, through Textual's Line API."""

from collections.abc import Callable, Iterable, Sequence
from typing import ClassVar, TypeAlias

from rich.style import Style
from textual import events
from textual.binding import BindingType
from textual.content import Content
from textual.filter import ANSIToTruecolor, LineFilter
from textual.geometry import Region, Size
from textual.scroll_view import ScrollView
from textual.strip import Strip
from textual.widget import Widget

from exwire._printable import printable
from exwire_tui._terminal import QUIET, Line
from exwire_tui._view.keys import IN_A_PANE, bindings
from exwire_tui._view.look import CURSOR, ink_for

#: Gives the lines of a text for a width.
Wording: TypeAlias = Callable[[int], Iterable[Line]]

_CONTEXT_ROWS = 2


def set_title(widget: Widget, title: str) -> None:
    """A plain string would be read as markup."""
    content = Content(printable(title))
    if widget.border_title != content.markup:
        widget.border_title = content


class Inked(Widget):
    """Draws styled spans. Textual's way to a widget's style is slow, so it is taken once for all lines."""

    ALLOW_SELECT = False
    _base = Style()

    def strip(self, line: Line, width: int, under: str = "") -> Strip:
        return ink_for(self.app.current_theme).strip(line, width, self._base, under)

    def render_lines(self, crop: Region) -> list[Strip]:
        self._base = self.rich_style
        return super().render_lines(crop)

    def get_line_filters(self) -> Sequence[LineFilter]:
        """The ink has no ANSI colours to translate."""
        return [each for each in super().get_line_filters() if not isinstance(each, ANSIToTruecolor)]


class Banner(Inked):
    """A few lines that neither scroll nor take the focus."""

    def line(self, y: int, width: int) -> Line:
        raise NotImplementedError

    def render_line(self, y: int) -> Strip:
        width = self.size.width
        return self.strip(self.line(y, width), width)


class Pane(Inked, ScrollView, can_focus=True, inherit_bindings=False):
    """Rows under an optional heading, which scroll."""

    BINDINGS: ClassVar[list[BindingType]] = bindings(IN_A_PANE)
    #: How many lines at the top stay put.
    heading_lines = 0
    count = 0

    @property
    def columns(self) -> int:
        return self.scrollable_content_region.width

    @property
    def page(self) -> int:
        return max(self.size.height - self.heading_lines, 1)

    def heading(self, width: int) -> Line:
        return []

    def draw(self, index: int, width: int) -> Strip:
        raise NotImplementedError

    def emptiness(self) -> str:
        """What to say in place of no rows."""
        return ""

    def copied(self) -> tuple[str, str] | None:
        """What the copy key takes from here, and what to call it."""
        return None

    def set_count(self, count: int) -> None:
        self.count = count
        size = Size(0, count + self.heading_lines)
        if size != self.virtual_size:
            # Through the reactive, this would lay the whole screen out again.
            self.set_reactive(Widget.virtual_size, size)
            self._scroll_update(size)
        self.refresh()

    def bring_into_view(self, index: int) -> None:
        """A near row is scrolled to, and a far one is centred."""
        top, page = round(self.scroll_y), self.page
        margin = min(_CONTEXT_ROWS, (page - 1) // 3)
        if top - 2 <= index <= top + page + 1:
            top = max(min(top, index - margin), index + margin + 1 - page)
        else:
            top = index - (page - 1) // 2
        self.scroll_to(y=top, animate=False, force=True)

    def render_line(self, y: int) -> Strip:
        width, index = self.columns, y - self.heading_lines + round(self.scroll_y)
        if y < self.heading_lines:
            return self.strip(self.heading(width), width, QUIET)
        if index < self.count:
            return self.draw(index, width)
        return self.strip([(f"  {self.emptiness()}" if index == 0 else "", f"{QUIET} italic")], width)

    def index_at(self, event: events.MouseEvent) -> int | None:
        offset = event.get_content_offset(self)
        if offset is None or offset.y < self.heading_lines:
            return None
        index = offset.y - self.heading_lines + round(self.scroll_y)
        return index if index < self.count else None

    def action_step(self, step: int) -> None:
        self.scroll_to(y=self.scroll_y + step, animate=False)

    def action_page(self, step: int) -> None:
        self.action_step(step * self.page)

    def action_first(self) -> None:
        self.action_step(-self.count)

    def action_last(self) -> None:
        self.action_step(self.count)

    def action_sideways(self, step: int) -> None:
        pass

    def action_open(self) -> None:
        pass


class TextPane(Pane):
    """Prose, wrapped anew for each width."""

    _wording: Wording | None = None
    _lines: tuple[Line, ...] = ()

    def show(self, wording: Wording, *, rewind: bool = True) -> None:
        self._wording = wording
        self._wrap()
        if rewind:
            self.scroll_to(y=0, animate=False, force=True)

    def on_resize(self) -> None:
        self._wrap()
        self.set_count(self.count)

    def draw(self, index: int, width: int) -> Strip:
        return self.strip(self._lines[index], width)

    def copied(self) -> tuple[str, str] | None:
        return plain_text(self._lines), "the text"

    def _wrap(self) -> None:
        if self._wording and self.size.width:
            lines = tuple(self._wording(max(self.columns, 20)))
            if lines != self._lines:
                self._lines = lines
                self.set_count(len(lines))


class ListPane(Pane):
    """Rows with a cursor."""

    cursor = 0
    #: Told of the user's moves at once: a message could be overtaken by the next key.
    moved: Callable[[int], object] | None = None
    opened: Callable[[], object] | None = None

    def line(self, index: int, width: int) -> Line:
        raise NotImplementedError

    def draw(self, index: int, width: int) -> Strip:
        if index != self.cursor:
            return self.strip([(" ", ""), *self.line(index, width - 1)], width)
        lead, under = ("bold cyan", "cursor") if self.has_focus else (QUIET, "resting")
        return self.strip([(CURSOR, lead), *self.line(index, width - 1)], width, under)

    def place_cursor(self, index: int) -> None:
        self.cursor = max(min(index, self.count - 1), 0)
        self.bring_into_view(self.cursor)
        self.refresh()

    def move_to(self, index: int) -> None:
        if self.count:
            self.place_cursor(index)
            if self.moved:
                self.moved(self.cursor)

    def on_resize(self) -> None:
        self.call_after_refresh(lambda: self.bring_into_view(self.cursor))

    def on_click(self, event: events.Click) -> None:
        if (index := self.index_at(event)) is None:
            return
        if event.chain > 1:
            self.action_open()
            return
        # Scrolling would take the row from under the pointer.
        self.cursor = index
        self.refresh()
        if self.moved:
            self.moved(index)

    def action_step(self, step: int) -> None:
        self.move_to(self.cursor + step)

    def action_page(self, step: int) -> None:
        super().action_step(step * self.page)
        self.move_to(self.cursor + step * self.page)

    def action_open(self) -> None:
        if self.opened:
            self.opened()


def plain_text(lines: Iterable[Line]) -> str:
    return "\n".join(printable("".join(text for text, _ in line)).rstrip() for line in lines)
