"""Write decoded messages as text, JSON Lines or CSV."""

import csv
import json
from collections.abc import Callable, Iterator, Sequence
from fnmatch import fnmatchcase
from typing import Any, TextIO, TypeAlias

from exwire import UsageError
from exwire._analysis.message import Cell, Message, indian_time
from exwire._description.codecs import plain
from exwire._printable import printable, quoted
from exwire._protocols import PROTOCOLS
from exwire._snapshots import message_json, message_record
from exwire._wording import duration, suggestion
from exwire_tui import _terminal
from exwire_tui._terminal import QUIET, SEVERITY_STYLES, Line

Writer: TypeAlias = Callable[[Message], None]
#: Prefixed field names, or None for all.
Chosen: TypeAlias = Sequence[str] | None

_CSV_COLUMNS = (
    "session",
    "message",
    "frame",
    "time",
    "protocol",
    "from",
    "code",
    "name",
    "request",
    "latency",
)
_FORMULA_STARTS = ("=", "+", "-", "@")
_INDENT = 4


def _all_fields() -> list[str]:
    return list(dict.fromkeys(f"{each.prefix}.{name}" for each in PROTOCOLS.values() for name in each.names))


def chosen_fields(text: str | None) -> Chosen:
    if text is None:
        return None
    names, known = [], _all_fields()
    for name in map(str.strip, text.split(",")):
        if not (matching := [each for each in known if fnmatchcase(each, name)]):
            raise UsageError(f"there is no field {name!r}{suggestion(name, known)}")
        names += matching
    return list(dict.fromkeys(names))


def shown_value(cell: Cell) -> str:
    """A value with its label, quoted if it would not read as one word."""
    value = plain(cell.value)
    text = str(int(value)) if isinstance(value, bool) else str(value)
    if not text.isprintable() or " " in text or '"' in text:
        text = quoted(text.encode())
    label = cell.field.label(cell.value) if cell.name == cell.field.name else None
    return f"{text} ({label})" if label and label != text else text


def message_lines(message: Message, chosen: Chosen, columns: int, *, reveal: bool) -> Iterator[Line]:
    protocol = message.session.protocol
    colour = "cyan" if message.sender == "client" else "magenta"
    answer = f"  answers {message.request.number}" if message.request else ""
    yield [
        (f"{message.session.id}:{message.number}", "bold"),
        (
            f"  frame {message.frame}  {indian_time(message.time):%H:%M:%S.%f}  " if message.frame else "  ",
            QUIET,
        ),
        (f"{message.sender:<10}", colour),
        (
            f"{protocol.name} {'' if message.code is None else f'{message.code} '}{message.layout.name}",
            "bold",
        ),
        (answer + ("" if message.latency is None else f" after {duration(message.latency)}"), QUIET),
    ]
    line: Line = []
    used = _INDENT
    for cell in message.cells(reveal=reveal):
        if _is_worth_showing(cell) if chosen is None else f"{protocol.prefix}.{cell.name}" in chosen:
            name, value = f"{cell.name}=", "" if cell.value is None else shown_value(cell)
            if line and used + len(name) + len(value) > columns:
                yield [(" " * _INDENT, ""), *line]
                line, used = [], _INDENT
            line += [(name, QUIET), (value + "  ", "")]
            used += len(name) + len(value) + 2
    if line:
        yield [(" " * _INDENT, ""), *line]
    for finding in message.findings:
        lead = [
            (" " * _INDENT, ""),
            (f"{finding.rule.severity}[{finding.rule.name}]", SEVERITY_STYLES[finding.rule.severity]),
            (": ", ""),
        ]
        yield from _terminal.wrapped(lead, finding.text, columns, indent=2 * _INDENT)


def _is_worth_showing(cell: Cell) -> bool:
    if cell.name == "code" or cell.value in (None, ""):
        return False
    if cell.field.codec.value_type == "bytes":
        return bool(str(cell.value).strip("0"))
    return cell.value != 0 or cell.field.codec.textual or cell.name == "sequence"


def _text_writer(stream: TextIO, chosen: Chosen, reveal: bool) -> Writer:
    columns = _terminal.width()
    return lambda message: _terminal.write(message_lines(message, chosen, columns, reveal=reveal), stream)


def _as_json(message: Message, chosen: Chosen, reveal: bool) -> dict[str, Any]:
    row = message_json(message_record(message, reveal=reveal))
    if chosen is not None:
        prefix = message.session.protocol.prefix
        row["fields"] = {name: value for name, value in row["fields"].items() if f"{prefix}.{name}" in chosen}
    return row


def _jsonl_writer(stream: TextIO, chosen: Chosen, reveal: bool) -> Writer:
    def write(message: Message) -> None:
        stream.write(json.dumps(_as_json(message, chosen, reveal)) + "\n")

    return write


def _csv_writer(stream: TextIO, chosen: Chosen, reveal: bool) -> Writer:
    """The columns come first and any message may follow, so by default every field has one."""
    writer = csv.DictWriter(
        stream, [*_CSV_COLUMNS, *(chosen or _all_fields())], extrasaction="ignore", lineterminator="\n"
    )
    writer.writeheader()

    def write(message: Message) -> None:
        row, prefix = _as_json(message, chosen, reveal), message.session.protocol.prefix
        row |= {f"{prefix}.{name}": _inert(value) for name, value in row.pop("fields").items()}
        writer.writerow(row)

    return write


def _inert(value: object) -> object:
    """Keep a spreadsheet from reading captured text as a formula."""
    if isinstance(value, list):
        value = ",".join(map(str, value))
    if not isinstance(value, str):
        return int(value) if isinstance(value, bool) else value
    text = printable(value)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text


WRITERS: dict[str, Callable[[TextIO, Chosen, bool], Writer]] = {
    "text": _text_writer,
    "jsonl": _jsonl_writer,
    "csv": _csv_writer,
}
