"""Freeze the engine's live objects into records, and records into JSON's values."""

from typing import Any

from exwire import _limits, _records
from exwire._analysis.finding import Finding
from exwire._analysis.message import Message, indian_time
from exwire._analysis.session import Session
from exwire._analysis.verdict import verdict
from exwire._description.codecs import Value, plain


def session_record(session: Session, input_name: str) -> _records.Session:
    return _records.Session(
        id=session.id,
        protocol=session.protocol.name,
        client=str(session.client) if session.client else None,
        exchange=str(session.exchange) if session.exchange else None,
        messages=session.messages,
        outcome=session.outcome,
        verdict=verdict(session),
        user=session.user,
        errors=session.count("error"),
        warnings=session.count("warning"),
        unlisted=tuple(
            (rule, field, count - _limits.LISTED_FINDINGS)
            for (rule, field), count in session.tally.items()
            if count > _limits.LISTED_FINDINGS
        ),
        same_as=session.same_as.id if session.same_as else None,
        input=input_name,
    )


def message_record(message: Message, *, reveal: bool) -> _records.Message:
    fields: dict[str, Value | list[Value]] = {}
    for name, value, field, _ in message.cells(reveal=reveal):
        if not field.repeat or field.filler:
            fields[name] = value
        elif isinstance(earlier := fields.setdefault(name, []), list):
            earlier.append(value)
    return _records.Message(
        session=message.session.id,
        number=message.number,
        frame=message.frame or None,
        time=indian_time(message.time) if message.frame else None,
        protocol=message.session.protocol.name,
        sender=message.sender,
        code=message.code,
        name=message.layout.name,
        fields=fields,
        request=message.request.number if message.request else None,
        latency=None if message.latency is None else message.latency / 1e9,
    )


def finding_record(finding: Finding, input_name: str) -> _records.Finding:
    # What was decrypted, decompressed or decoded has no offset on the wire.
    on_the_wire = finding.message is None or finding.message.layout.size > 0
    return _records.Finding(
        session=finding.session.id if finding.session else None,
        message=finding.message.number if finding.message else None,
        frame=finding.frame,
        rule=finding.rule.name,
        severity=finding.rule.severity,
        blame=finding.blame,
        field=finding.field,
        offset=finding.offset if on_the_wire else None,
        length=finding.length if on_the_wire else None,
        cause=finding.cause,
        predicts=finding.predicts,
        text=finding.text,
        help=finding.help,
        expected=finding.expected,
        found=finding.found,
        line=finding.line,
        column=finding.column,
        input=input_name,
    )


def finding_order(finding: _records.Finding) -> tuple[int, int]:
    """By session, then by frame; those on the capture as a whole come first."""
    return finding.session or 0, finding.frame or 0


def as_json(record: _records.Session | _records.Finding) -> dict[str, Any]:
    values = {name: getattr(record, name) for name in record.__slots__}
    if isinstance(record, _records.Session):
        values["unlisted"] = [{"rule": r, "field": f, "count": n} for r, f, n in record.unlisted]
    return values


def message_json(message: _records.Message) -> dict[str, Any]:
    return {
        "session": message.session,
        "message": message.number,
        "frame": message.frame,
        "time": message.time and message.time.isoformat(timespec="microseconds"),
        "protocol": message.protocol,
        "from": message.sender,
        "code": message.code,
        "name": message.name,
        "request": message.request,
        "latency": message.latency,
        "fields": {
            name: [*map(plain, value)] if isinstance(value, list) else plain(value)
            for name, value in message.fields.items()
        },
    }
