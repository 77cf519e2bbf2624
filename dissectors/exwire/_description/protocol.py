"""A protocol's whole description."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from exwire._description.checks import Check
from exwire._description.codecs import ValueType
from exwire._description.fields import NO_LABELS, Labels
from exwire._description.layout import Layout


class Setting(NamedTuple):
    """A choice between readings of a document. The first value is the default."""

    name: str
    values: tuple[str, ...]
    about: str


class ErrorCode(NamedTuple):
    names: tuple[str, ...]
    meaning: str
    #: How the names begin of the fields whose faults can earn it. ``""`` stands for any.
    concerns: tuple[str, ...] = ()


class Name(NamedTuple):
    """A field's name as a filter knows it: one type, whichever message holds it."""

    value_type: ValueType
    about: str
    labels: Labels = NO_LABELS


@dataclass(eq=False, kw_only=True)
class Protocol:
    #: As reports name it.
    name: str
    #: What its fields' names begin with in a filter.
    prefix: str
    title: str
    document: str
    #: One layout for each code.
    layouts: Sequence[Layout]
    #: Other accepted layouts of those codes, and layouts of no one code.
    variants: Sequence[Layout] = ()
    #: Stands in for a message whose code is not listed.
    unknown: Layout
    #: All the checks on a layout: its own, and those that its fields imply.
    checks_for: Callable[[Layout], Sequence[Check]]
    #: Bytes at the start of every message that hold nothing private.
    header_size: int
    binary: bool = False
    #: The field of a reply that is zero on success, and the one that explains a refusal.
    status_field: str = ""
    reason_field: str = ""
    #: The field of a logon that names the user.
    user_field: str = ""
    #: Each field of a request that must agree with the logon, and its name in the logon.
    identity: Mapping[str, str] = field(default_factory=dict)
    #: Fields of an order that a modification or cancellation must not change.
    order_constants: Sequence[str] = ()
    #: Those of them that it must repeat; it may leave the others empty.
    order_repeats: Sequence[str] = ()
    #: Fields that together say when an order last changed.
    order_stamp: Sequence[str] = ()
    #: The series of orders whose changes must repeat that stamp.
    stamped_series: Sequence[str] = ("",)
    #: Fields worth a place in a one-line summary, in that order.
    summary: Sequence[str] = ()
    #: The error code that a request of no known code should earn.
    unknown_code_error: int | None = None
    error_codes: Mapping[int, ErrorCode] = field(default_factory=dict)
    settings: Sequence[Setting] = ()

    def __repr__(self) -> str:
        return f"<Protocol {self.name}>"

    @cached_property
    def by_code(self) -> Mapping[int | None, Layout]:
        return {layout.code: layout for layout in self.layouts}

    def __getitem__(self, code: int) -> Layout:
        return self.by_code[code]

    def all_layouts(self) -> Iterator[Layout]:
        yield from self.layouts
        yield from self.variants

    @cached_property
    def names(self) -> Mapping[str, Name]:
        names: dict[str, Name] = {}
        for layout in self.all_layouts():
            for each in layout.fields:
                names.setdefault(each.name, Name(each.codec.value_type, each.about, each.labels))
                for bit in each.bits:
                    names.setdefault(bit.name, Name("flag", bit.about))
        return names
