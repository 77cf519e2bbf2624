"""What an analysis gives its caller: plain, frozen values that mirror the JSON output."""

from __future__ import annotations

import datetime as dt
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import Literal, TypeAlias

_Value: TypeAlias = str | int | Decimal | dt.datetime | dt.date | dt.time | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Session:
    """A session that has ended."""

    id: int
    protocol: str
    client: str | None
    exchange: str | None
    messages: int
    outcome: Literal["rejected", "dropped", "violations", "clean"]
    verdict: str
    user: str | None
    #: These count every finding, listed or not.
    errors: int
    warnings: int
    #: For each rule and field that passed the limit on listed findings, how many were left out.
    unlisted: tuple[tuple[str, str | None, int], ...]
    #: The first of this client's sessions in a row with the same fault.
    same_as: int | None
    input: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Message:
    """A decoded message. A repeated field's value is a list."""

    session: int
    number: int
    frame: int | None
    time: dt.datetime | None
    protocol: str
    sender: Literal["client", "exchange"]
    code: int | None
    name: str
    fields: Mapping[str, _Value | list[_Value]]
    #: The number of the request that it answers, and for a first reply the seconds since then.
    request: int | None
    latency: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Finding:
    """What is wrong, in which bytes, and whose fault it is."""

    session: int | None
    message: int | None
    frame: int | None
    rule: str
    severity: Literal["error", "warning", "info"]
    blame: Literal["client", "exchange", "capture"] | None
    field: str | None
    offset: int | None
    length: int | None
    cause: str | None
    predicts: int | None
    text: str
    help: str
    expected: str | None
    found: str | None
    input: str
    #: From 1, in a file or an HTTP body. In a delimited file, the column counts fields.
    line: int | None = None
    column: int | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class Report:
    """All sessions and findings, in the order in which `exwire check` prints them."""

    frames: int
    tcp_connections: int
    sessions: tuple[Session, ...]
    findings: tuple[Finding, ...]
