"""A message type: its fields in wire order, its rules, and its part in a conversation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Final, Literal, TypeAlias

from exwire._description.codecs import Value, fitted
from exwire._description.fields import Field

if TYPE_CHECKING:
    from exwire._description.checks import Check

Side: TypeAlias = Literal["client", "exchange"]
CLIENT: Final = "client"
EXCHANGE: Final = "exchange"

#: What a message is for. A reply has the role of its request, a `record` is one item of a
#: download, and a `notice` answers nothing.
Role: TypeAlias = Literal[
    "logon", "logoff", "heartbeat", "entry", "modify", "cancel", "download", "record", "notice"
]


@dataclass(eq=False)
class Layout:
    #: None where the bytes show no code.
    code: int | None
    name: str
    #: None where either side may send it.
    sender: Side | None
    role: Role
    rows: Sequence[Field]
    _: KW_ONLY
    #: Where the exchange's document describes it.
    section: str = ""
    checks: Sequence[Check] = ()
    #: The codes that answer this request.
    replies: tuple[int, ...] = ()
    #: Fields that a reply repeats from its request, the most telling first.
    echoes: tuple[str, ...] = ()
    #: Whether this code itself means refusal.
    refusal: bool = False
    #: The field that identifies the order, and the series of numbers that it comes from.
    order_key: str = ""
    order_series: str = ""
    #: Sizes that earlier revisions of the document gave it.
    older_sizes: tuple[int, ...] = ()
    #: The field that says how many entries of the repeated group are in use.
    repeat_count: str = ""
    #: The message that this one wraps.
    inner: Layout | None = None

    def __post_init__(self) -> None:
        self.size = sum(row.size for row in self.rows)

    def __repr__(self) -> str:
        return f"<Layout {self.code} {self.name}, {self.size} bytes>"

    @cached_property
    def fields(self) -> tuple[Field, ...]:
        placed = []
        offset = fillers = 0
        for row in self.rows:
            fillers += row.filler
            name = f"{row.name}_{fillers}" if row.filler else row.name
            placed.append(row._replace(name=name, offset=offset))
            offset += row.size
        return tuple(placed)

    @cached_property
    def by_name(self) -> Mapping[str, Field]:
        """A repeated field is found by its first entry."""
        return {field.name: field for field in reversed(self.fields)}

    @cached_property
    def secrets(self) -> tuple[Field, ...]:
        return tuple(field for field in self.fields if field.privacy == "secret")

    @cached_property
    def private(self) -> tuple[Field, ...]:
        return tuple(field for field in self.fields if field.privacy in ("secret", "sensitive"))

    def __getitem__(self, name: str) -> Field:
        return self.by_name[name]

    def __contains__(self, name: str) -> bool:
        return name in self.by_name

    def field_at(self, offset: int) -> Field | None:
        return next((field for field in self.fields if field.offset <= offset < field.end), None)

    def with_rows(self, rows: Sequence[Field]) -> Layout:
        """The same message as another reading of the document lays it out."""
        return replace(self, rows=rows)

    def encode(self, values: Mapping[str, Value | bytes | Sequence[Value]]) -> bytes:
        """Lay the values out. Bytes go in as they are, and a repeated field takes a list."""
        known = {*self.by_name, *(bit.name for field in self.fields for bit in field.bits)}
        if unknown := values.keys() - known:
            raise ValueError(f"{self.name} has no field {', '.join(sorted(unknown))}")
        return b"".join(self._encode_field(field, values) for field in self.fields)

    def _encode_field(self, field: Field, values: Mapping[str, Value | bytes | Sequence[Value]]) -> bytes:
        value = values.get(field.name, self.code if field.name == "code" else None)
        if isinstance(value, Sequence) and not isinstance(value, str | bytes):
            value = value[field.repeat - 1] if field.repeat <= len(value) else None
        if value is None and field.bits:
            value = sum(bit.mask for bit in field.bits if values.get(bit.name))
        try:
            if isinstance(value, bytes):
                return fitted(value, field.size, field.codec.encode(None, field.size)[:1])
            return field.codec.encode(value, field.size)
        except (ValueError, ArithmeticError) as error:
            raise ValueError(f"{field.name}: {error}") from None
