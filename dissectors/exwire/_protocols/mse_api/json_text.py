"""Find the values of JSON where they stand, so that an upload is never in memory twice.

The document allows strings in single quotes, which no JSON library reads. The `json` module
decodes what is found here.
"""

import itertools
import json
import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

from exwire import _limits
from exwire._description.codecs import as_text

_WHITE = rb"[ \t\r\n]*+"
_ESCAPE = rb"""\\["'\\/bfnrt]|\\u[0-9A-Fa-f]{4}"""
STRING = rb'"(?:[^"\\\x00-\x1f]++|%s)*+"' % _ESCAPE + rb"|'(?:[^'\\\x00-\x1f]++|%s)*+'" % _ESCAPE
_SCALAR = STRING + rb"|-?(?:0|[1-9][0-9]*+)(?:\.[0-9]++)?(?:[eE][-+]?[0-9]++)?(?![\w.])|true|false|null"


def _listed(opening: bytes, entry: bytes, closing: bytes) -> bytes:
    later = rb"(?:%s,%s%s){0,%d}+" % (_WHITE, _WHITE, entry, _limits.JSON_KEYS - 1)
    return rb"%s%s(?:%s%s%s)?%s" % (opening, _WHITE, entry, later, _WHITE, closing)


_SIMPLE = rb"(?>%s|%s)" % (_SCALAR, _listed(rb"\[", rb"(?:%s)" % _SCALAR, rb"\]"))
#: A scalar, a list of scalars, or an object of those: one match passes over a whole record.
_FLAT = re.compile(
    _listed(rb"\{", rb"(?:%s)%s:%s%s" % (STRING, _WHITE, _WHITE, _SIMPLE), rb"\}") + b"|" + _SIMPLE
)
_KEY = re.compile(rb"(%s)%s:%s" % (STRING, _WHITE, _WHITE))
_SPACE = re.compile(_WHITE)
_COMMA = re.compile(rb"%s(,?)%s" % (_WHITE, _WHITE))
_SCALARS = re.compile(_SCALAR)
_EXPONENT = re.compile(r"[eE][-+]?0*[0-9]{1,2}\Z")


class JsonError(Exception):
    def __init__(self, wanted: str, offset: int) -> None:
        self.wanted, self.offset = wanted, offset


class PastLimitError(Exception):
    """Its text says which, and follows "The JSON"."""


def _written_out(number: str) -> str:
    return format(Decimal(number), "f") if _EXPONENT.search(number) else number


#: Numbers stay as their digits, so that no decimal is ever rounded.
_DECODER = json.JSONDecoder(parse_int=str, parse_float=_written_out)


def after_space(data: bytes, position: int) -> int:
    return match.end() if (match := _SPACE.match(data, position)) else position


def _too_long() -> PastLimitError:
    return PastLimitError(f"has a key or value longer than {_limits.JSON_VALUE_BYTES:,} bytes")


def value_end(data: bytes, start: int, depth: int) -> int:
    match = _FLAT.match(data, start)
    if match and match.end() - start <= _limits.JSON_VALUE_BYTES:
        return match.end()
    opening, end = data[start : start + 1], start + 1
    if opening not in (b"{", b"["):
        raise _too_long() if match else JsonError("a value", start)
    for entry in entries(data, start, depth):
        end = entry[2]
    return after_space(data, end) + 1


def entries(data: bytes, start: int, depth: int = 1) -> Iterator[tuple[str, int, int]]:
    """The key and the span of each value in an object or a list. In a list the keys are blank."""
    if depth > _limits.NESTING_DEPTH:
        raise PastLimitError(f"is nested more than {_limits.NESTING_DEPTH} deep")
    keyed = data[start] == ord("{")
    closing, position, key = b"}" if keyed else b"]", after_space(data, start + 1), ""
    more = not data.startswith(closing, position)
    for count in itertools.count():
        if not more:
            break
        if count == (_limits.JSON_KEYS if keyed else _limits.JSON_ENTRIES):
            raise PastLimitError(f"has {'an object' if keyed else 'a list'} of more than {count:,} entries")
        if keyed:
            if not (match := _KEY.match(data, position)):
                raise JsonError("a key in quotes, and a colon", position)
            if match.end(1) - position > _limits.JSON_VALUE_BYTES:
                raise _too_long()
            key, position = text_at(data, *match.span(1)), match.end()
        end = value_end(data, position, depth + 1)
        yield key, position, end
        comma = _COMMA.match(data, end)
        more, position = (bool(comma[1]), comma.end()) if comma else (False, end)
    if not data.startswith(closing, position):
        raise JsonError(f"a comma or {closing.decode()}", position)


def text_at(data: bytes, start: int, end: int) -> str:
    """A value as unpadded text. null is blank, and a list's values have commas between them."""
    # Only a list or an object can be longer, and where a value belongs its start says enough.
    raw = data[start : min(end, start + _limits.JSON_VALUE_BYTES)]
    if raw.startswith(b"["):
        return ",".join(text_at(raw, *match.span()) for match in _SCALARS.finditer(raw))
    if raw[:1] not in b"\"'":
        return "" if raw == b"null" else _written_out(as_text(raw))
    text = as_text(raw[1:-1])
    if "\\" in text:
        swapped = {"\\'": "'", '"': '\\"'}
        text = json.loads('"' + re.sub(r'\\.|"', lambda each: swapped.get(each[0], each[0]), text) + '"')
        # JSON can spell half of a surrogate pair, which no output could encode.
        text = text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
    return text.strip()


def strict_object(data: bytes, start: int, end: int) -> Any:
    """Far quicker than `entries`, but it raises ValueError unless the JSON is short, standard and UTF-8."""
    if end - start > _limits.JSON_VALUE_BYTES:
        raise ValueError(end - start)
    return _DECODER.raw_decode(data[start:end].decode())[0]
