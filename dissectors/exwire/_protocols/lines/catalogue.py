"""Look a line up by its code and width."""

from functools import cache

from exwire._description.layout import CLIENT, EXCHANGE, Layout
from exwire._description.protocol import Protocol
from exwire._protocols.lines.columns import CODE, without_code


class Catalogue:
    def __init__(self, protocol: Protocol) -> None:
        self.protocol = protocol
        #: The first of each code's layouts is the usual one.
        self.by_code: dict[bytes, list[Layout]] = {}
        for layout in protocol.all_layouts():
            self.by_code.setdefault(b"%d" % (layout.code or 0), []).append(layout)
        self.exact = {
            (code, layout.size): layout for code, layouts in self.by_code.items() for layout in layouts
        }
        self.sent_by = {
            side: {key: layout for key, layout in self.exact.items() if layout.sender == side}
            for side in (CLIENT, EXCHANGE)
        }

    def candidates(self, data: bytes, after: Layout | None = None) -> list[Layout]:
        """What the bytes could be the start of; `after` is the record before them in their line."""
        layouts = self.by_code.get(data[: CODE.size], [])
        if after is None:
            return layouts
        return [*layouts, *map(without_code, self.by_code[b"%d" % (after.code or 0)])]

    def fitting(self, piece: bytes, after: Layout | None = None) -> Layout | None:
        return next((layout for layout in self.candidates(piece, after) if layout.size == len(piece)), None)

    def nearest(self, piece: bytes, after: Layout | None = None) -> Layout | None:
        """The layout that a piece of the wrong width was meant to have."""
        if after and not piece.startswith(b"%d" % (after.code or 0)):
            layouts = self.candidates(b"", after)
        else:
            layouts = self.candidates(piece)
        if layouts and len(piece) in layouts[0].older_sizes:
            return layouts[0]
        return min(layouts, key=lambda layout: abs(layout.size - len(piece)), default=None)


@cache
def catalogue(protocol: Protocol) -> Catalogue:
    return Catalogue(protocol)
