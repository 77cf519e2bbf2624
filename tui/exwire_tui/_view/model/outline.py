"""Arrange a row's findings and fields as a tree."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice

from exwire._analysis.finding import Finding
from exwire._analysis.message import Cell, Message
from exwire_tui._view.model.store import Entry

#: An upload can hold a hundred thousand values, which would take seconds to read at each key.
MOST_FIELDS = 2000
_TOO_MANY = f"Only the first {MOST_FIELDS:,} fields are listed. The bytes, a filter and an export have all."
_UNDECODED = "The message does not fit its layout from here on, so these bytes are not read as fields."


@dataclass(slots=True, eq=False)
class Node:
    name: str
    #: Its bytes. Empty if it has no place in them.
    span: range = range(0)
    cell: Cell | None = None
    #: Of a field, those on it; of a finding's own node, that one.
    findings: list[Finding] = field(default_factory=list)
    children: list["Node"] = field(default_factory=list)
    is_finding: bool = False
    #: For bytes that are not shown as fields, why.
    about: str = ""

    def walk(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.walk()


def span_of(finding: Finding) -> range:
    if finding.offset is None:
        return range(0)
    return range(finding.offset, finding.offset + max(finding.length or 0, 1))


def outline(entry: Entry, *, reveal: bool) -> list[Node]:
    nodes = [Node(each.rule.name, span_of(each), findings=[each], is_finding=True) for each in entry.findings]
    if (message := entry.message) is None:
        return nodes
    protocol, fields = message.session.protocol, _fields(message, reveal)
    header = [node for node in fields if protocol.binary and 0 < node.span.stop <= protocol.header_size]
    body = fields[len(header) :]
    read = max((node.span.stop for node in fields), default=0)
    if message.trusted is not None and read < len(message.data):
        body.append(Node("(not decoded)", range(read, len(message.data)), about=_UNDECODED))
    elif sum(1 for top in fields for node in top.walk() if node.cell) == MOST_FIELDS:
        body.append(Node("(more)", range(read, len(message.data)), about=_TOO_MANY))
    if header:
        body.insert(0, Node("header", range(header[-1].span.stop), children=header))
    return [*nodes, Node(message.layout.name, children=body)]


def _fields(message: Message, reveal: bool) -> list[Node]:
    """Flags go under the field that holds them, and each entry of a repeated group under its number."""
    nodes: list[Node] = []
    holder: Node | None = None
    by_field: defaultdict[str | None, list[Finding]] = defaultdict(list)
    for finding in message.findings[:MOST_FIELDS]:
        by_field[finding.field].append(finding)
    for cell in islice(message.cells(reveal=reveal), MOST_FIELDS):
        place = cell.field
        node = Node(cell.name, range(place.offset, place.end), cell)
        node.findings = [each for each in by_field[cell.name] if _is_on(each, cell)]
        if holder and holder.cell and place.bits and holder.cell.field is place:
            holder.children.append(node)
            continue
        holder = node
        if not place.repeat:
            nodes.append(node)
            continue
        if not nodes or nodes[-1].name != f"entry {place.repeat}":
            nodes.append(Node(f"entry {place.repeat}", node.span))
        nodes[-1].span = range(nodes[-1].span.start, place.end)
        nodes[-1].children.append(node)
    return nodes


def _is_on(finding: Finding, cell: Cell) -> bool:
    """A name can come many times in one message, and then the offset decides."""
    return (
        finding.offset is None or not cell.field.size or cell.field.offset <= finding.offset < cell.field.end
    )
