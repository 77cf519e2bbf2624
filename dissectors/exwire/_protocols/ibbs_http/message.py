"""A bid or its reply. The body in its data is the decrypted XML."""

import re
from collections.abc import Iterator
from functools import cached_property

from exwire._description.fields import Field
from exwire._forms.form import Form
from exwire._forms.message import Item, Span
from exwire._protocols.http.message import HttpMessage
from exwire._protocols.ibbs_http import ATTRIBUTES, ORDER
from exwire._protocols.ibbs_http.xml_text import Node, Parsed, parse

_FIRST_ELEMENT = re.compile(rb"<ORDER>|<TRANSACTIONNO>")
_AFTER_PASSWORD = re.compile(rb"(?is:pass(?:word|wd)?(.{0,300}))")
_COMMENT = re.compile(rb"(?s:<!--(.*?)(?:-->|\Z))")


class BidMessage(HttpMessage):
    """One whose body is not XML is `suspect`."""

    layout: Form

    @cached_property
    def parsed(self) -> Parsed:
        return Parsed(None) if self.suspect else parse(self.data, self.body_start)

    @cached_property
    def orders(self) -> list[Node]:
        root = self.parsed.root
        return [child for child in root.children if child.tag == ORDER] if root else []

    @cached_property
    def elements(self) -> dict[str, Field]:
        """By tag, in the schema's order."""
        return {tag: self.layout[name] for name, tag in self.layout.tags.items() if tag not in ATTRIBUTES}

    def attribute_items(self) -> Iterator[Item]:
        for node in self.parsed.root.attributes if self.parsed.root else ():
            if field := ATTRIBUTES.get(node.tag):
                yield Item(self.layout[field.name], node.text.strip(), node.start, node.end)

    def order_items(self, order: Node) -> Iterator[Item]:
        for node in order.children:
            if field := self.elements.get(node.tag):
                yield Item(field, node.text.strip(), node.start, node.end)

    def body_items(self) -> Iterator[Item]:
        yield from self.attribute_items()
        for order in self.orders:
            yield from self.order_items(order)

    def private_body_spans(self, start: int, end: int) -> Iterator[Span]:
        data, body = self.data, self.body_start
        if self.parsed.root:
            known = {item.start: item for item in self.body_items()}
            for node in _values(self.parsed.root):
                item = known.get(node.start)
                yield from self.private_part(item) if item else [(node.start, node.end)]
            yield from (match.span(1) for match in _COMMENT.finditer(data, body))
            return
        # Where a broken start tag ends is anyone's guess, and the password is in it.
        first = _FIRST_ELEMENT.search(data, body)
        shown_from = first.start() if first else len(data)
        yield body, shown_from
        yield from (match.span(1) for match in _AFTER_PASSWORD.finditer(data, shown_from))
        for tag, field in self.elements.items():
            if field.privacy == "sensitive":
                yield from (match.span(1) for match in re.finditer(b"<%s>([^<]*)" % tag.encode(), data))
        yield from self.stray_personal_data(shown_from, len(data))


def _values(node: Node) -> Iterator[Node]:
    yield from node.attributes
    if not node.children:
        yield node
    for child in node.children:
        yield from _values(child)
