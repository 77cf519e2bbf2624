"""Turn what is typed in the filter bar, or an order's number, into a test of a message."""

import re
from collections.abc import Callable
from functools import cache, lru_cache
from typing import NamedTuple

from exwire._analysis.message import Cell, Message
from exwire._analysis.orders import concerns_order
from exwire._description.codecs import Value, plain
from exwire._description.fields import Field
from exwire._description.layout import Layout
from exwire._filter import Filter, FilterError, compile_filter, known_names
from exwire._protocols import PROTOCOLS

_QUOTED = re.compile(r"""(["'])((?:(?!\1).)+)\1""")
_OPERATOR = re.compile(r"""[=<>!~(){}"|]|&&|\b(?:contains|matches)\b|^not\s""")
_NAME_OR_STRING = re.compile(r""""(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[\w.]+""")
#: All that a decoded number, time or digest is spelled with.
_SPELLS_A_NUMBER = re.compile(r"[0-9a-ft:.+-]+")
_DIGITS_IN_A_TIME = 6
_REMEMBERED_VALUES = 64


class Query(NamedTuple):
    #: As typed, if it was.
    text: str
    #: As the conversation's title names it.
    label: str
    test: Filter
    #: Whether a reply that matches brings its request along.
    with_requests: bool = False


def parse(text: str, *, reveal: bool) -> Query | None:
    """None for no filter at all. Raises FilterError."""
    if not text.strip():
        return None
    if (words := searched_words(text)) is not None:
        return Query(text, f'search "{words}"', _WordSearch(words, reveal))
    test = compile_filter(text)
    for token in () if reveal else _NAME_OR_STRING.finditer(text):
        if token[0] in _secret_names():
            raise FilterError(f"{token[0]} is a secret; reveal secrets to filter by it", token.start())
    return Query(text, text.strip(), test)


def searched_words(text: str) -> str | None:
    """What to search the values for, unless the text is meant as an expression."""
    text = text.strip()
    if quoted := _QUOTED.fullmatch(text):
        return quoted[2]
    first = next(iter(text.split()), "")
    return None if _OPERATOR.search(text) or first.partition(".")[0] in known_names() else text


def order_query(number: str, prefix: str) -> Query:
    def test(message: Message) -> bool:
        return message.session.protocol.prefix == prefix and concerns_order(message, number)

    return Query("", f"order {number}", test, with_requests=True)


def comparison_with(message: Message, cell: Cell) -> str | None:
    """The expression for messages that have this value in this field, if there can be one."""
    name, value = f"{message.session.protocol.prefix}.{cell.name}", plain(cell.value)
    if name not in known_names() or cell.masked or value is None or not str(value).isprintable():
        return None
    if isinstance(value, int):
        return f"{name} == {value:d}"
    if not isinstance(cell.value, str) and re.fullmatch(r"[\d.]+", value):
        return f"{name} == {value}"
    return '{} == "{}"'.format(name, re.sub(r'["\\]', r"\\\g<0>", value))


@cache
def _secret_names() -> frozenset[str]:
    return frozenset(
        f"{protocol.prefix}.{field.name}"
        for protocol in PROTOCOLS.values()
        for layout in protocol.all_layouts()
        for field in layout.secrets
    )


class _WordSearch:
    """Finds what the screen would show, whatever its case, and so nothing that is masked."""

    def __init__(self, words: str, reveal: bool) -> None:
        self._words = words.lower()
        self._raw = self._words.encode(errors="replace")
        self._reveal = reveal
        self._decoded: dict[Layout, list[tuple[slice, Callable[[bytes], bool]]]] = {}

    def __call__(self, message: Message) -> bool:
        words = self._words
        if words in message.layout.name.lower():
            return True
        if any(words in finding.rule.name for finding in message.findings):
            return True
        if not self._is_worth_decoding(message):
            return False
        cells = message.cells(reveal=self._reveal)
        return any(self._is_in(c.value, c.field) for c in cells if not isinstance(c.value, bool))

    def _is_in(self, value: Value, field: Field) -> bool:
        if value is None:
            return False
        label = field.label(value) if field.labels else None
        return self._words in str(plain(value)).lower() or self._words in (label or "").lower()

    def _is_worth_decoding(self, message: Message) -> bool:
        """Most messages are ruled out by their bytes and a few fields, at a fraction of the cost."""
        data, layout = message.data, message.layout
        if type(message) is not Message or message.trusted is not None or not self._raw.isascii():
            return True
        if self._raw in data.lower():
            return True
        if layout not in self._decoded:
            fields = filter(self._could_decode_to_it, layout.fields)
            self._decoded[layout] = [(field.span, self._test_of(field)) for field in fields]
        return any(holds_it(data[span]) for span, holds_it in self._decoded[layout])

    def _test_of(self, field: Field) -> Callable[[bytes], bool]:
        """Most fields take few values, so each is decoded once."""
        return lru_cache(_REMEMBERED_VALUES)(lambda raw: self._is_in(field.codec.decode(raw), field))

    def _could_decode_to_it(self, field: Field) -> bool:
        words, kind = self._words, field.codec.value_type
        if any(words in label.lower() for label in field.labels.values()):
            return True
        if kind == "text" or not _SPELLS_A_NUMBER.fullmatch(words):
            return False
        if kind in ("date", "datetime", "clock"):
            return not words.isdigit() or len(words) <= _DIGITS_IN_A_TIME
        # A byte is at most three digits, and digits that are sent as text were in the bytes.
        return kind == "decimal" or (not field.codec.textual and len(words) <= 3 * field.size)
