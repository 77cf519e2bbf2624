"""How a file format is described."""

from collections.abc import Sequence
from typing import NamedTuple

from exwire._description.checks import Check
from exwire._description.fields import Field
from exwire._description.layout import EXCHANGE, Side
from exwire._description.protocol import Protocol
from exwire._forms.form import UNREAD, Form
from exwire._forms.values import implied
from exwire._protocols.lines.columns import text

RESERVED = text("reserved", 1)._replace(filler=True)


class NamePart(NamedTuple):
    """A part of a file's name that the header repeats."""

    group: str
    field: str
    rule: str


class FileFormat(NamedTuple):
    #: Each way in which the document can be read to lay out a record.
    records: Sequence[Form]
    #: The file's name, in any case. A group `day` is DDMMYYYY, and `iso_day` is YYYYMMDD.
    name_pattern: str
    #: The name as a person reads it.
    name_form: str
    header: Form | None = None
    repeats_name: Sequence[NamePart] = ()
    #: Whether the first line holds column titles.
    titles: bool = False
    #: None for a workbook.
    separator: str | None = ","
    #: Whether a line may end before its last column, which is optional.
    open_ended: bool = False
    #: The fields that repeat the member's values. In a record with an error code, they may be wrong.
    echoes: Sequence[str] = ()
    #: Whether a file that is no exchange's could well have the same name.
    common_name: bool = False

    @property
    def record(self) -> Form:
        return self.records[0]

    @property
    def forms(self) -> list[Form]:
        return [*filter(None, [self.header]), *self.records]


def record(
    key: str,
    name: str,
    section: str,
    rows: Sequence[Field],
    checks: Sequence[Check] = (),
    sender: Side = EXCHANGE,
) -> Form:
    return Form(
        None, name, sender, "record", rows, key=key, section=section, checks=[*implied(rows), *checks]
    )


def file_protocol(
    formats: Sequence[FileFormat],
    *,
    name: str,
    prefix: str,
    title: str,
    document: str,
    summary: Sequence[str],
) -> Protocol:
    return Protocol(
        name=name,
        prefix=prefix,
        title=title,
        document=document,
        layouts=list(dict.fromkeys(form for each in formats for form in (each.header, each.record) if form)),
        variants=[form for each in formats for form in each.records[1:]],
        unknown=UNREAD,
        checks_for=lambda layout: layout.checks,
        header_size=0,
        summary=summary,
    )
