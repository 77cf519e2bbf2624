"""The names that a filter can use, and how a literal is read for each."""

import datetime as dt
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal, InvalidOperation
from functools import cache, partial
from typing import NamedTuple

from exwire._analysis.message import Message, indian_time
from exwire._description.codecs import INDIA, Value
from exwire._description.protocol import Name
from exwire._protocols import PROTOCOLS

_TRUTHS = {"1": True, "true": True, "0": False, "false": False}
WANTED = {
    "integer": "a whole number",
    "decimal": "a number",
    "flag": "1 or 0",
    "datetime": 'a time such as "2021-03-12 10:00:00"',
    "date": "a date such as 2021-03-12",
    "clock": "a time such as 10:00:00",
    "bytes": "hexadecimal bytes",
}


class Operand(NamedTuple):
    name: Name
    #: Every value that the message has under this name.
    values: Callable[[Message], Sequence[Value]]

    def literal(self, text: str) -> Value:
        """Raises ValueError if the text is no value of this type."""
        kind = self.name.value_type
        labelled = [key for key, label in self.name.labels.items() if label.lower() == text.lower()]
        if kind == "text":
            return text if text in self.name.labels or not labelled else str(labelled[0])
        if labelled:
            return labelled[0]
        if kind == "integer":
            return int(text, 16 if text.lower().startswith("0x") else 10)
        if kind == "decimal":
            return _decimal(text)
        if kind == "flag" and text.lower() in _TRUTHS:
            return _TRUTHS[text.lower()]
        if kind == "datetime":
            moment = dt.datetime.fromisoformat(text)
            return moment if moment.tzinfo else moment.replace(tzinfo=INDIA)
        if kind == "date":
            return dt.date.fromisoformat(text)
        if kind == "clock":
            return dt.time.fromisoformat(text).replace(tzinfo=None)
        if kind == "bytes":
            return bytes.fromhex(text.replace(":", "")).hex()
        raise ValueError(text)


def _decimal(text: str) -> Decimal:
    try:
        number = Decimal(text)
    except InvalidOperation:
        raise ValueError(text) from None
    if not number.is_finite():
        raise ValueError(text)
    return number


def _field(prefix: str, name: str, message: Message) -> Sequence[Value]:
    if message.session.protocol.prefix != prefix:
        return ()
    if name == "code":
        return (message.code,)
    field = message.layout.by_name.get(name)
    if field and not field.repeat:
        return (message.value(name),)
    if field or any(bit.name == name for each in message.layout.fields for bit in each.bits):
        return [cell.value for cell in message.cells(reveal=True) if cell.name == name]
    return ()


def _protocol(prefix: str, message: Message) -> Sequence[Value]:
    return (True,) if message.session.protocol.prefix == prefix else ()


def _latency(message: Message) -> Sequence[Value]:
    return () if message.latency is None else (Decimal(message.latency).scaleb(-9),)


_FRAME = Operand(Name("integer", "The packet that completed the message"), lambda m: (m.frame,))
_COMMON = {
    "session": Operand(Name("integer", "The session's number"), lambda m: (m.session.id,)),
    "message": Operand(Name("integer", "The message's number in its session"), lambda m: (m.number,)),
    "frame": _FRAME,
    "frame.number": _FRAME,
    "time": Operand(Name("datetime", "When it was captured"), lambda m: (indian_time(m.time),)),
    "protocol": Operand(Name("text", "The session's protocol"), lambda m: (m.session.protocol.name,)),
    "from": Operand(Name("text", "client or exchange"), lambda m: (m.sender,)),
    "code": Operand(Name("integer", "The transaction code, in any protocol"), lambda m: (m.code,)),
    "name": Operand(Name("text", "The message's name"), lambda m: (m.layout.name,)),
    "latency": Operand(Name("decimal", "Seconds from the request to this reply"), _latency),
    "exwire.rule": Operand(
        Name("text", "The rules that it breaks"), lambda m: [f.rule.name for f in m.findings]
    ),
}


@cache
def known_names() -> Mapping[str, Operand]:
    names = dict(_COMMON)
    for protocol in PROTOCOLS.values():
        prefix = protocol.prefix
        names.setdefault(prefix, Operand(Name("flag", protocol.title), partial(_protocol, prefix)))
        for name, description in protocol.names.items():
            names.setdefault(f"{prefix}.{name}", Operand(description, partial(_field, prefix, name)))
    return names
