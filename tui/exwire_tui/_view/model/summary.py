"""Say in a line what a message holds."""

from collections.abc import Iterator
from itertools import islice

from exwire._analysis.message import Cell, Message
from exwire._description.codecs import plain
from exwire._protocols.nnf.frames import md5
from exwire._protocols.nnf.header import PREFIX_SIZE
from exwire._wording import lowered
from exwire_tui._terminal import QUIET, Line

_CELLS_CONSIDERED, _CELLS_SHOWN, _LONGEST_VALUE = 200, 8, 300


def value_text(cell: Cell) -> str:
    """As it would be copied: no quotes and no label."""
    value = plain(cell.value)
    return "" if value is None else str(int(value) if isinstance(value, bool) else value)


def meaning(message: Message, cell: Cell) -> str:
    """A value's label, or what an error code stands for."""
    protocol = message.session.protocol
    code = cell.value if cell.name == protocol.status_field else None
    if code and isinstance(code, int) and (error := protocol.error_codes.get(code)):
        return lowered(error.meaning)
    label = cell.field.label(cell.value) if cell.name == cell.field.name else None
    return label if label and label.lower() != value_text(cell).lower() else ""


def labelled(message: Message, cell: Cell) -> Line:
    label = meaning(message, cell)
    return [(value_text(cell)[:_LONGEST_VALUE], ""), (f" {label}" if label else "", f"{QUIET} italic")]


def summary(message: Message, *, reveal: bool) -> Line:
    line: Line = []
    status = message.session.protocol.status_field
    cells = islice((cell for cell in _telling(message, reveal) if cell.value), _CELLS_SHOWN)
    for cell in sorted(cells, key=lambda cell: cell.name != status):
        text, label = value_text(cell)[:_LONGEST_VALUE], meaning(message, cell)
        if cell.name == status:
            line += [(f"{text} {label}".strip(), "red" if message.refused else "")]
        elif label or isinstance(cell.value, str):
            line += [(label or text, "")]
        else:
            line += [(f"{cell.name} ", QUIET), (text, "")]
        line += [("  ", "")]
    return line


def has_good_digest(message: Message) -> bool | None:
    """None where there is none to judge. It is taken anew, since its rule may have been ignored."""
    if any(finding.rule.name.endswith(".checksum") for finding in message.findings):
        return False
    if not message.session.protocol.binary or (digest := message.raw("checksum")) is None:
        return None
    return digest == md5(message.data[PREFIX_SIZE:])


def _telling(message: Message, reveal: bool) -> Iterator[Cell]:
    protocol, layout = message.session.protocol, message.layout
    if type(message) is Message:
        # Decoding these few is many times quicker than decoding all.
        names = (*protocol.summary, protocol.user_field if layout.role == "logon" else "")
        fields = (layout.by_name.get(name) for name in dict.fromkeys(names))
        return (message.cell(each, reveal=reveal) for each in fields if each and message.can_read(each))
    cells = list(islice(message.cells(reveal=reveal), _CELLS_CONSIDERED))
    return iter([cell for cell in cells if cell.name in protocol.summary] or cells)
