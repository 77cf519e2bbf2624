"""Parse XML safely, keeping the place of every value."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple
from xml.parsers import expat

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from exwire import _limits

_TAG = re.compile(rb"""<(?:[^>"']++|"[^"]*+"|'[^']*+')*+>""")
_ATTRIBUTE = re.compile(rb"""\s([\w:.-]++)\s*=\s*(?:"([^"]*)"|'([^']*)')""")


@dataclass
class Node:
    """An element or an attribute. The span is that of its content."""

    tag: str
    start: int
    end: int
    text: str = ""
    attributes: list["Node"] = field(default_factory=list)
    children: list["Node"] = field(default_factory=list)


class Parsed(NamedTuple):
    root: Node | None
    #: What is wrong with the syntax, and where.
    error: str = ""
    offset: int = 0
    #: The limit that it is past, in words that follow "The XML".
    past_limit: str = ""


class _PastLimitError(Exception):
    pass


class _Builder:
    def __init__(self, data: bytes, start: int) -> None:
        self._data, self._start = data, start
        self.document = Node("", start, start)
        self._open = [self.document]
        self._count = 0
        # The bytes are UTF-8 even where .NET has declared them to be UTF-16.
        self.parser = DefusedXMLParser(target=self, encoding="utf-8", forbid_dtd=True)
        self.expat = self.parser.parser

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self._open) > _limits.NESTING_DEPTH:
            raise _PastLimitError(f"is nested more than {_limits.NESTING_DEPTH} deep")
        self._count += 1 + len(attributes)
        if self._count > _limits.XML_ELEMENTS:
            raise _PastLimitError(f"has more than {_limits.XML_ELEMENTS:,} elements and attributes")
        position = self._start + self.expat.CurrentByteIndex
        end = match.end() if (match := _TAG.match(self._data, position)) else position
        node = Node(tag.rpartition("}")[2], end, end)
        for each in _ATTRIBUTE.finditer(self._data, position, end):
            name = each[1].decode()
            node.attributes.append(Node(name, *each.span(each.lastindex or 0), attributes.get(name, "")))
        self._open[-1].children.append(node)
        self._open.append(node)

    def data(self, text: str) -> None:
        self._open[-1].text += text

    def end(self, tag: str) -> None:
        node = self._open.pop()
        node.end = max(self._start + self.expat.CurrentByteIndex, node.start)

    def close(self) -> None:
        pass


def parse(data: bytes, start: int) -> Parsed:
    builder = _Builder(data, start)
    try:
        builder.parser.feed(data[start:])
        builder.parser.close()
    except ParseError as error:
        offset = min(start + max(builder.expat.ErrorByteIndex, 0), len(data))
        return Parsed(None, expat.ErrorString(error.code), offset)
    except DefusedXmlException:
        return Parsed(None, "it has a DOCTYPE, which the schema has no use for", start)
    except _PastLimitError as error:
        return Parsed(None, past_limit=str(error))
    return Parsed(builder.document.children[0])
