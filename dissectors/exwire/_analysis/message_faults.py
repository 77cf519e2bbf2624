"""The faults of a message as a whole, worded alike for every protocol."""

from codecs import BOM_UTF8

from exwire._analysis.finding import Finding, against_sender
from exwire._analysis.message import Message
from exwire._description.layout import CLIENT
from exwire._description.rules import RULES


def unknown_fault(message: Message, field: str = "code") -> Finding:
    protocol = message.session.protocol
    if isinstance(code := message.value(field), int):
        text = f"{protocol.title} has no transaction code {code}."
    elif message.data.startswith(BOM_UTF8):
        text = "A UTF-8 byte order mark stands before the transaction code."
    else:
        text = "The bytes do not begin with a transaction code."
    finding = against_sender(RULES["message.unknown"], message, text, field)
    finding.predicts = protocol.unknown_code_error if message.sender == CLIENT else None
    return finding


def direction_fault(message: Message) -> Finding:
    layout = message.layout
    text = f"{layout.name} has code {layout.code}, which only the {layout.sender} may send."
    return against_sender(RULES["message.direction"], message, text, "code")


def size_fault(message: Message, cause: str | None, *, uncounted: int = 0, remark: str = "") -> Finding:
    """`uncounted` is the framing that the document's sizes leave out."""
    rule = RULES["message.size"]
    found, expected = len(message.data) - uncounted, message.layout.size - uncounted
    text = f"{message.layout.name} is {found} bytes, but must be {expected}."
    finding = against_sender(rule, message, f"{text} {rule.cause(cause).about if cause else remark}".strip())
    finding.cause, finding.expected, finding.found = cause, f"{expected} bytes", f"{found} bytes"
    return finding
