"""What is wrong, in which bytes, and whose fault it is."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal, NamedTuple, TypeAlias

from exwire._description.rules import Rule

if TYPE_CHECKING:
    from exwire._analysis.message import Message
    from exwire._analysis.session import Session

Blame: TypeAlias = Literal["client", "exchange", "capture"]


@dataclass(slots=True, eq=False)
class Finding:
    rule: Rule
    #: A whole sentence, with captured text escaped and masked.
    text: str
    blame: Blame | None
    session: Session | None = None
    message: Message | None = None
    frame: int | None = None
    field: str | None = None
    offset: int | None = None
    length: int | None = None
    cause: str | None = None
    predicts: int | None = None
    expected: str | None = None
    found: str | None = None
    #: Advice for this case, where the rule's own is too general.
    advice: str = ""
    #: From 1, in a file or an HTTP body. In a delimited file, the column counts fields.
    line: int | None = None
    column: int | None = None

    @property
    def of_its_message(self) -> str:
        """What the text says of the message as a whole, such as ``is 9 bytes``; else nothing."""
        subject = f"{self.message.layout.name} " if self.message else ""
        return (
            self.text.removeprefix(subject).rstrip(".") if subject and self.text.startswith(subject) else ""
        )

    @property
    def help(self) -> str:
        text = self.advice or (self.rule.cause(self.cause).help if self.cause else self.rule.help)
        if self.message:
            layout = self.message.layout
            text = text.replace(" CODE`", f" {layout.code or getattr(layout, 'key', '')}".rstrip() + "`")
            text = text.replace("explain PROTOCOL", f"explain {self.message.session.protocol.name}")
        return text


class Doubt(NamedTuple):
    """A fault that the capture alone cannot prove. It is reported if the exchange agrees."""

    finding: Finding
    #: The refusals that confirm it. With none listed, any does that nothing else explains.
    codes: frozenset[int] = frozenset()


def disagreement(rule: Rule, message: Message, name: str, expected: str, predicts: int | None) -> Finding:
    """A field's value against what it must be."""
    field, found = message.layout[name], message.shown(name)
    return Finding(
        rule,
        f"{name} is {found}, but {'must' if rule.severity == 'error' else 'should'} be {expected}.",
        message.sender,
        message=message,
        field=name,
        offset=field.offset,
        length=field.size,
        predicts=predicts,
        expected=expected,
        found=found,
    )


def against_sender(rule: Rule, message: Message, text: str, field: str | None = None) -> Finding:
    """A fault of the whole message, or of one field of it."""
    place = message.layout.by_name.get(field or "")
    offset, length = (place.offset, place.size) if place else (None, None)
    return Finding(rule, text, message.sender, message=message, field=field, offset=offset, length=length)
