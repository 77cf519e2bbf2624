"""Explain a finding, a field or a message."""

from collections.abc import Iterator
from functools import lru_cache

from exwire._analysis.finding import Finding
from exwire._analysis.message import Cell, Message, indian_time
from exwire._printable import printable
from exwire._reference import clauses, field_facts
from exwire._wording import counted, duration, lowered, sentence
from exwire_tui._report.diagnostics import diagnostic_lines
from exwire_tui._report.explanations import field_notes
from exwire_tui._report.results import diagnostic_of
from exwire_tui._terminal import QUIET, SEVERITY_STYLES, Line, wrapped
from exwire_tui._view.model.outline import Node
from exwire_tui._view.model.store import Entry, Store
from exwire_tui._view.model.summary import meaning, value_text

_LABEL = 10
_LONGEST_VALUE = 4000
_PRIVACY = {"secret": "A secret: masked until revealed.", "sensitive": "Partly masked until revealed."}
_clauses = lru_cache(256)(clauses)


def notes(store: Store, entry: Entry | None, node: Node | None, width: int) -> Iterator[Line]:
    if entry is None:
        return
    for finding in node.findings if node else ():
        yield from _finding(finding, width)
        yield []
    if entry.message is None:
        yield from wrapped([], entry.text, width)
    elif node and node.cell:
        yield from _field(entry.message, node.cell, width)
    elif node and node.about:
        yield from wrapped([], node.about, width)
    else:
        yield from _message(store, entry.row, entry.message, width)


def full_diagnostic(finding: Finding, input_name: str, width: int) -> Iterator[Line]:
    """As `check` prints it, then the rule as `explain` does."""
    yield from diagnostic_lines(diagnostic_of(finding, input_name), width)
    yield []
    yield from wrapped([], finding.rule.explanation, width, QUIET)


def _note(label: str, text: str | None, width: int, style: str = "") -> Iterator[Line]:
    if text:
        yield from wrapped([(label.ljust(_LABEL), QUIET)], printable(text), width, style)


def _finding(finding: Finding, width: int) -> Iterator[Line]:
    """The help comes early, since a small screen shows only the first lines."""
    rule = finding.rule
    lead = [(f"{rule.severity}[{rule.name}]", SEVERITY_STYLES[rule.severity]), (" ", "")]
    yield from wrapped(lead, finding.text, width, "bold", indent=0)
    yield from _note("help", finding.help, width)
    yield from _note("expected", finding.expected, width, "green")
    yield from _note("found", finding.found, width, "red")
    if finding.predicts:
        prediction = lowered(diagnostic_of(finding, "").prediction)
        yield from _note("predicts", f"error {finding.predicts}, {prediction}".rstrip(", "), width)
    yield from _note(
        "place", f"line {finding.line}, column {finding.column or 1}" if finding.line else "", width
    )
    yield from _note("blame", finding.blame and f"the {finding.blame}", width)
    yield from _note("rule", rule.explanation, width)


def _field(message: Message, cell: Cell, width: int) -> Iterator[Line]:
    field, protocol = cell.field, message.session.protocol
    flag = next((bit for bit in field.bits if bit.name == cell.name), None)
    kind = f"flag {flag.mask:#x} of {field.name}" if flag else field.codec.value_type
    place = f", {counted(field.size, 'byte')} at offset {field.offset}" if field.size else ""
    yield [(f"{protocol.prefix}.{cell.name}", "bold cyan"), (f"  {kind}{place}", QUIET)]
    yield from _note("meaning", flag.about if flag else field.about, width)
    if not flag:
        on_field = [each for each in _clauses(protocol, message.layout) if each.field.name == field.name]
        for index, text in enumerate(field_notes(field_facts(field, on_field))):
            yield from _note("" if index else "allowed", text, width)
    value, label = printable(value_text(cell)[:_LONGEST_VALUE]), meaning(message, cell)
    value = f"{value} ({label})" if label else value or "(empty)"
    # A value may be one long word, and its spaces matter.
    for start in range(0, len(value), room := width - _LABEL):
        yield [(("" if start else "value").ljust(_LABEL), QUIET), (value[start : start + room], "")]
    yield from _note("privacy", _PRIVACY.get(field.privacy), width)


def _message(store: Store, row: int, message: Message, width: int) -> Iterator[Line]:
    layout, protocol = message.layout, message.session.protocol
    size = counted(len(message.data), "byte")
    yield [(sentence(message.title).rstrip("."), "bold"), (f"  {size} from the {message.sender}", QUIET)]
    if message.request:
        after = "" if message.latency is None else f", after {duration(message.latency)}"
        yield from _note("refuses" if message.refused else "answers", message.request.title + after, width)
    if (reply_row := store.reply_to(row)) is not None and (reply := store.message(reply_row)):
        after = "" if reply.latency is None else f", after {duration(reply.latency)}"
        yield from _note("refusal" if reply.refused else "reply", reply.title + after, width)
    if message.frame:
        when = f"{indian_time(message.time):%Y-%m-%d %H:%M:%S.%f %Z}"
        yield from _note("captured", f"{when}, frame {message.frame}", width)
    yield from _note("input", store.sessions[message.session.id].record.input, width)
    yield from _note("document", layout.section and f"{protocol.document}: {layout.section}", width)
