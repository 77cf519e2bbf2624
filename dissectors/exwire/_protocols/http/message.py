"""An HTTP request or response. Its data is the head as sent, then the body decoded."""

import re
import zlib
from collections.abc import Iterator
from functools import cached_property

from exwire._analysis.finding import Blame, Finding
from exwire._description.codecs import as_text
from exwire._description.fields import Field
from exwire._description.rules import RULES
from exwire._forms.findings import wrong_value
from exwire._forms.message import FormMessage, Item, Span
from exwire._protocols.http import fields
from exwire._protocols.http.recognition import END_OF_HEAD
from exwire._protocols.http.shelf import shelf_of

_START_LINE = re.compile(
    rb"HTTP/1\.[01] (?P<http_status>[0-9]{3})"
    rb"|(?P<http_method>[A-Z]+) (?:https?://(?:(?P<credentials>[^/@ ]*)@)?[^/ ]*)?"
    rb"(?P<http_path>[^? \r\n]*)\??(?P<query>[^ \r\n]*)"
)
_HEADER = re.compile(rb"\n([^:\r\n]*):?[ \t]*(?:(?i:Bearer) +)?([^\r\n]*(?:\r?\n[ \t][^\r\n]*)*)")
_HEADER_FIELDS = {
    b"content-type": fields.CONTENT_TYPE,
    b"content-encoding": fields.CONTENT_ENCODING,
    b"token": fields.TOKEN,
    b"authorization": fields.TOKEN,
}
#: Any other header might hold a credential.
_PUBLIC_HEADER = re.compile(
    rb"(?i:content-.*|accept.*|host|date|server|user-agent|connection|keep-alive|expect|transfer-encoding"
    rb"|cache-control|pragma|expires|vary|via|allow|retry-after)"
)
_LONGEST_COUNTED_LINE = 1 << 16


class HttpMessage(FormMessage):
    #: The latest place that was located: its offset, its line, and the offset of that line.
    _located = (0, 1, 0)
    _packed = b""

    @cached_property
    def data(self) -> bytes:  # type: ignore[override]
        """Reached only after `pack`."""
        data = zlib.decompress(self._packed)
        shelf_of(self.session.context).add(self, len(data))
        return data

    def pack(self) -> None:
        """Give up the data, and all that was worked out from it, until it is next read."""
        self._packed = self._packed or zlib.compress(self.data, 1)
        for name in list(vars(self)):
            if isinstance(getattr(type(self), name, None), cached_property):
                delattr(self, name)

    @cached_property
    def body_start(self) -> int:
        """0 for a body that was read from a file."""
        if not self.frame:
            return 0
        head = END_OF_HEAD.search(self.data)
        return head.end() if head else len(self.data)

    def items(self) -> Iterator[Item]:
        yield from self.head_items()
        yield from self.body_items()

    def body_items(self) -> Iterator[Item]:
        return iter(())

    def head_items(self) -> Iterator[Item]:
        if line := _START_LINE.match(self.data, 0, self.body_start):
            for field in (fields.METHOD, fields.PATH, fields.STATUS):
                if line[field.name]:
                    yield Item(field, as_text(line[field.name]), *line.span(field.name))
        for header in self._headers():
            if known := self._field_of(header):
                yield Item(known, as_text(header[2]).strip(), *header.span(2))

    def has_header(self, name: bytes) -> bool:
        """In exactly this case."""
        return any(header[1] == name for header in self._headers())

    def private_spans(self, start: int, end: int) -> Iterator[Span]:
        if line := _START_LINE.match(self.data, 0, self.body_start):
            yield from (line.span("query"), line.span("credentials"))
        elif self.body_start:
            yield 0, self.body_start
        for header in self._headers():
            if field := self._field_of(header):
                yield from self.private_part(Item(field, "", *header.span(2)))
            elif not _PUBLIC_HEADER.fullmatch(header[1]):
                yield header.span(2) if b":" in header[0] else header.span(1)
        if self.suspect:
            yield self.body_start, len(self.data)
        else:
            yield from self.private_body_spans(max(start, self.body_start), end)

    def private_body_spans(self, start: int, end: int) -> Iterator[Span]:
        yield self.body_start, len(self.data)

    def wrong(self, rule: str, field: Field | Item, expected: str, predicts: int | None = None) -> Finding:
        item = field if isinstance(field, Item) else self.item(field.name) or Item(field, "")
        return wrong_value(RULES[rule], self, item, expected, predicts)

    def faulty(self, rule: str, text: str, offset: int | None = None, predicts: int | None = None) -> Finding:
        """A fault of the sender's that is in no one field."""
        return Finding(RULES[rule], text, self.sender, message=self, offset=offset, predicts=predicts)

    def unread(self, why: str, blame: Blame | None = None) -> None:
        self.report(
            Finding(RULES["message.unreadable"], f"{why}, so it was not checked.", blame, message=self)
        )

    def report(self, finding: Finding) -> None:
        self.session.report(self.located(finding))

    def located(self, finding: Finding) -> Finding:
        """With its line and column in the body. Counting goes on from the last, as bodies are large."""
        offset = finding.offset
        if offset is not None and offset >= self.body_start:
            position, line, line_start = self._located
            if not self.body_start < position <= offset:
                position, line, line_start = self.body_start, 1, self.body_start
            line += self.data.count(b"\n", position, offset)
            line_start = max(line_start, self.data.rfind(b"\n", position, offset) + 1)
            self._located = offset, line, line_start
            before = offset - line_start
            finding.line = line
            finding.column = 1 + (
                before if before > _LONGEST_COUNTED_LINE else len(as_text(self.data[line_start:offset]))
            )
        return finding

    def _headers(self) -> Iterator[re.Match[bytes]]:
        return _HEADER.finditer(self.data, 0, self.body_start)

    def _field_of(self, header: re.Match[bytes]) -> Field | None:
        field = _HEADER_FIELDS.get(header[1].lower())
        is_password = header[2][:6].lower() == b"basic "
        return field if field and field.name in self.layout and not is_password else None
