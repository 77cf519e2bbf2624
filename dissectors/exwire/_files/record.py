"""One record of a file, as a message."""

from collections.abc import Iterator
from functools import cached_property

from exwire._files.rows import SEPARATORS, fits, placed_cells
from exwire._forms.message import FormMessage, Item, Span


class Record(FormMessage):
    """Its data is the line in UTF-8. With the wrong number of columns, `trusted` is 0."""

    @cached_property
    def _items(self) -> list[Item]:
        fields = self.layout.fields
        splits = [list(placed_cells(self.data, each)) for each in SEPARATORS if each.encode() in self.data]
        fitting = (split for split in splits if fits([cell[0] for cell in split], len(fields)))
        cells = next(fitting, None) or max(splits, key=len, default=list(placed_cells(self.data, ",")))
        return [Item(field, *cell) for field, cell in zip(fields, cells, strict=False)]

    def items(self) -> Iterator[Item]:
        return iter(self._items if self.trusted is None else ())

    def private_spans(self, start: int, end: int) -> Iterator[Span]:
        yield from super().private_spans(start, end)
        if self.trusted is not None and any(field.privacy == "sensitive" for field in self.layout.fields):
            yield from self.stray_personal_data(0, len(self.data))
