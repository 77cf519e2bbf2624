"""A request or reply of the API. The body in its data is the JSON, decompressed."""

import re
from array import array
from collections.abc import Iterator
from functools import cache, cached_property
from typing import NamedTuple

from exwire._description.fields import Field
from exwire._description.layout import CLIENT
from exwire._forms.form import Form
from exwire._forms.message import Item, Span, all_but_the_end
from exwire._protocols.http.message import HttpMessage
from exwire._protocols.mse_api import json_text
from exwire._protocols.mse_api.codes import SUCCESS
from exwire._protocols.mse_api.description import RECORDS_KEY
from exwire._protocols.mse_api.json_text import JsonError, PastLimitError

#: No value that must be hidden is longer, so a window this much wider sees each one whole.
_MARGIN = 1024
_PRIVATE_PAIR = re.compile(
    rb"""(?i:(?P<secret>pass\w{0,32}|pwd|secret)|pan|dmat|token)["' ]*+\s*+[:=]\s*+"""
    rb"""(?:"(?P<double>(?:[^"\\]++|\\.)*+)|'(?P<single>[^']*)|(?P<bare>[^\s,}]*))"""
)


class Outline(NamedTuple):
    """The top level of the body."""

    #: Each key as it is spelled, with its value's span.
    entries: list[tuple[str, int, int]]
    error: JsonError | PastLimitError | None = None


@cache
def _fields_by_key(form: Form, *, repeated: bool) -> dict[str, Field]:
    """Keys are matched in any case. A refusal may use a login's keys whatever it answers."""
    keys = {tag.lower(): form[name] for name, tag in form.tags.items() if bool(form[name].repeat) == repeated}
    return keys | {key.removeprefix("hdr"): field for key, field in keys.items()}


class ApiMessage(HttpMessage):
    layout: Form

    @cached_property
    def outline(self) -> Outline:
        data, found = self.data, list[tuple[str, int, int]]()
        start = self.body_start + 3 * data.startswith(b"\xef\xbb\xbf", self.body_start)
        start = json_text.after_space(data, start)
        try:
            if not data.startswith(b"{", start):
                raise JsonError("{", start)
            for entry in json_text.entries(data, start):
                found.append(entry)
            end = json_text.after_space(data, found[-1][2] if found else start + 1) + 1
            if (end := json_text.after_space(data, end)) < len(data):
                raise JsonError("the end", end)
        except (JsonError, PastLimitError) as error:
            return Outline(found, error.with_traceback(None))
        return Outline(found)

    @property
    def record_list(self) -> Span | None:
        spans = (entry[1:] for entry in self.outline.entries if entry[0].lower() == RECORDS_KEY.lower())
        return next(spans, None)

    @cached_property
    def record_spans(self) -> tuple["array[int]", "array[int]"]:
        """The start of each record, and the end of each."""
        starts, ends = array("L"), array("L")
        if self._record_keys and (span := self.record_list) and self.data[span[0]] == ord("["):
            for _, start, end in json_text.entries(self.data, span[0]):
                starts.append(start)
                ends.append(end)
        return starts, ends

    def top_items(self) -> Iterator[Item]:
        for item in self._items_of(self.outline.entries, repeated=False):
            yield item
            if item.field.name == "codes" and (code := first_failure(item.text)):
                yield item._replace(field=self.layout["error_code"], text=str(code))

    def record_entries(self, index: int) -> list[tuple[str, int, int]]:
        start = self.record_spans[0][index]
        return list(json_text.entries(self.data, start)) if self.data[start] == ord("{") else []

    def record_items(self, index: int) -> list[Item]:
        """One for each repeated field, so that the records' values stay in step."""
        start = self.record_spans[0][index]
        found = {item.field.name: item for item in self._items_of(self.record_entries(index), repeated=True)}
        return [
            found.get(field.name) or Item(field, "", start, start)
            for field in self.layout.fields
            if field.repeat
        ]

    def record_texts(self, index: int) -> list[str]:
        """The texts of `record_items`, and for an ordinary record much sooner."""
        starts, ends = self.record_spans
        try:
            record = json_text.strict_object(self.data, starts[index], ends[index])
            values = [record[key] for key in self._record_keys]
            return [",".join(each) if isinstance(each, list) else each.strip() for each in values]
        except (ValueError, LookupError, TypeError, AttributeError):
            return [item.text for item in self.record_items(index)]

    def body_items(self) -> Iterator[Item]:
        yield from self.top_items()
        for index in range(len(self.record_spans[0])):
            yield from self.record_items(index)

    def item(self, name: str) -> Item | None:
        """Of a repeated field, the first record's."""
        field = self.layout.by_name.get(name)
        if field and field.repeat:
            first = self.record_items(0) if self.record_spans[0] else ()
            return next((item for item in first if item.field.name == name), None)
        found = [item for item in self._single_items if item.field.name == name]
        return next((item for item in found if item.text), found[0] if found else None)

    def private_body_spans(self, start: int, end: int) -> Iterator[Span]:
        data, known = self.data, {item.start: item for item in self.top_items()}
        if not self._record_keys:
            # Beside a password or a token, only what is known to be harmless is shown.
            for _, first, last in self.outline.entries:
                item = known.get(first + data.startswith((b'"', b"'"), first))
                yield from self.private_part(item) if item else [(first, last)]
            if self.outline.error:
                yield self.outline.entries[-1][2] if self.outline.entries else self.body_start, len(data)
            return
        window = max(start - _MARGIN, self.body_start), end + _MARGIN
        for pair in _PRIVATE_PAIR.finditer(data, *window):
            span = pair.span(pair.lastindex or 0)
            yield span if pair["secret"] else all_but_the_end(*span)
        if self.outline.error:
            yield from self.stray_personal_data(*window)

    @cached_property
    def _single_items(self) -> list[Item]:
        return [*self.head_items(), *self.top_items()]

    @cached_property
    def _record_keys(self) -> list[str]:
        return [self.layout.tags[field.name] for field in self.layout.fields if field.repeat]

    def _items_of(self, entries: list[tuple[str, int, int]], *, repeated: bool) -> Iterator[Item]:
        fields = _fields_by_key(self.layout, repeated=repeated)
        for key, start, end in entries:
            # The document's sample of a reply has a blank in a key.
            if field := fields.get(key.lower() if self.sender == CLIENT else key.lower().strip()):
                quote = self.data.startswith((b'"', b"'"), start)
                yield Item(field, json_text.text_at(self.data, start, end), start + quote, end - quote)


def codes_in(text: str) -> list[int]:
    return [int(code) for code in re.findall(r"\b[0-9]{3}\b", text)]


def first_failure(text: str) -> int | None:
    return next((code for code in codes_in(text) if code != SUCCESS), None)
