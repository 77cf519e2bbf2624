"""Compare what tshark shows with what exwire reads, message by message."""

import datetime as dt
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

from exwire._analysis.finding import Finding
from exwire._analysis.message import Message
from exwire._analysis.session import Session
from exwire._capture.sources import open_sources
from exwire._description.codecs import Value, plain
from exwire._options import Options
from exwire._run import Run
from exwire_wireshark._bridge import open_capture
from exwire_wireshark._scope import PROTOCOLS, is_covered

_PREFIXES = sorted({protocol.prefix for protocol in PROTOCOLS})
_LINKS = ("request_in", "response_in", "response_time", "checksum_calculated")
_CONTROLS = {code: f"\\x{code:02x}" for code in (*range(0x20), *range(0x7F, 0xA0))}
_PARTS_OF_A_FINDING = ("rule", "text", "help", "blame", "field", "cause", "predicts")


class Difference(NamedTuple):
    frame: int
    what: str
    exwire: str
    tshark: str


@dataclass
class Comparison:
    messages: int = 0
    values: int = 0
    #: By rule and cause.
    findings: Counter[tuple[str, str | None]] = field(default_factory=Counter)
    differences: list[Difference] = field(default_factory=list)


class _Read(NamedTuple):
    message: Message
    findings: list[Finding]


class _Shown(NamedTuple):
    """A message of tshark's."""

    #: Each value of each field, by the field's full name.
    values: Mapping[str, list[str]]
    #: The bytes that each finding marks, in hexadecimal.
    marks: list[str]


def compare(
    path: Path, options: Options, *, two_pass: bool = True, reveal: bool = False, **arguments: Any
) -> Comparison:
    """`arguments` are those of `open_capture`."""
    read = _read_by_exwire(path, options, two_pass=two_pass)
    preferences = {
        setting.name.replace("-", "_"): options.settings[setting.name]
        for protocol in PROTOCOLS
        for setting in protocol.settings
    }
    comparison = Comparison()
    shown: defaultdict[int, list[_Shown]] = defaultdict(list)
    with open_capture(
        path,
        reveal=reveal,
        two_pass=two_pass,
        display_filter=" or ".join(_PREFIXES),
        override_prefs=preferences | arguments.pop("override_prefs", {}),
        decode_as={f"tcp.port=={port}": name for port, name in options.decode_as.items()} or None,
        # pyshark's time goes by the number of fields that it is given.
        custom_parameters=["-J", " ".join(["frame", *_PREFIXES])],
        keep_packets=False,
        **arguments,
    ) as capture:
        for packet in capture:
            for message in _messages_in(packet):
                shown[int(message.values.get("exwire.completed_in", [packet.number])[0])].append(message)
    for frame in sorted(read.keys() | shown.keys()):
        _compare_frame(comparison, frame, read.get(frame, []), shown[frame], reveal=reveal)
    return comparison


def _read_by_exwire(path: Path, options: Options, *, two_pass: bool) -> Mapping[int, list[_Read]]:
    by_frame = defaultdict(list)
    remarks: dict[Session, list[Finding]] = {}
    unseen: set[Finding] = set()
    latest = None
    for event in chain.from_iterable(Run(open_sources([path]), options, messages=True)):
        if isinstance(event, Message) and event.session.protocol in PROTOCOLS:
            by_frame[event.frame].append(_Read(latest := event, remarks.pop(event.session, [])))
        elif isinstance(event, Finding) and event.session and not event.message:
            # Wireshark has only a message to hang a remark about the session on.
            remarks.setdefault(event.session, []).append(event)
        elif isinstance(event, Finding) and event.message is not latest and not two_pass:
            # In one pass a request is printed before the refusal that proves it wrong is read.
            unseen.add(event)
    for message, findings in chain.from_iterable(by_frame.values()):
        found = (*findings, *message.findings)
        findings[:] = [each for each in found if is_covered(each.rule.name) and each not in unseen]
    return by_frame


def _messages_in(packet: Any) -> Iterator[_Shown]:
    for layer in packet.layers:
        if layer.layer_name in _PREFIXES and "exwire.message" in layer._all_fields:
            fields = {name: found.all_fields for name, found in layer._all_fields.items()}
            values = {name: [each.show for each in found] for name, found in fields.items()}
            yield _Shown(values, [each.raw_value for each in fields.get("exwire.rule", ())])


def _compare_frame(
    comparison: Comparison, frame: int, read: list[_Read], shown: list[_Shown], *, reveal: bool
) -> None:
    differences = comparison.differences
    for (message, findings), theirs in zip(read, shown, strict=False):
        comparison.messages += 1
        comparison.findings.update((each.rule.name, each.cause) for each in findings)
        mismatches = chain(
            _value_mismatches(comparison, message, theirs.values, reveal=reveal),
            _finding_mismatches(message, findings, theirs),
        )
        differences += (Difference(frame, f"{message.title}, {what}", *both) for what, *both in mismatches)
    for message, _ in read[len(shown) :]:
        # A dissector cannot know that the newline will never come.
        if all(finding.rule.name != "message.terminator" for finding in message.findings):
            differences.append(Difference(frame, message.title, "read", "not shown"))
    for theirs in shown[len(read) :]:
        differences.append(Difference(frame, theirs.values["exwire.name"][0], "not read", "shown"))


def _value_mismatches(
    comparison: Comparison, message: Message, shown: Mapping[str, list[str]], *, reveal: bool
) -> Iterator[tuple[str, str, str]]:
    ours, theirs = [message.layout.name, message.sender], shown["exwire.name"] + shown["exwire.from"]
    if ours != theirs:
        yield "kind", " from the ".join(ours), " from the ".join(theirs)
        return
    prefix = f"{message.session.protocol.prefix}."
    typed = {
        name.removeprefix(prefix): list(values) for name, values in shown.items() if name.startswith(prefix)
    }
    as_sent = list(shown.get("exwire.as_sent", []))
    for name, value, _, _ in message.cells(reveal=reveal):
        comparison.values += 1
        if (line := f"{name}: {_spelled(value)}") in as_sent:
            as_sent.remove(line)
        elif value is not None:
            found = typed[name].pop(0) if typed.get(name) else None
            if found is None or not _agrees(value, found, is_hex=_is_hex(message, name)):
                yield name, _spelled(value), "absent" if found is None else found
    yield from ((name, "absent", left[0]) for name, left in typed.items() if left and name not in _LINKS)
    yield from (("value as sent", "absent", line) for line in as_sent)
    request = [str(message.request.frame)] if message.request else []
    if request != (linked := shown.get(f"{prefix}request_in", [])):
        yield "request's frame", "".join(request) or "none", "".join(linked) or "none"


def _finding_mismatches(
    message: Message, findings: list[Finding], shown: _Shown
) -> Iterator[tuple[str, str, str]]:
    for part in _PARTS_OF_A_FINDING:
        values = (each.rule.name if part == "rule" else getattr(each, part) for each in findings)
        ours = Counter(str(value) for value in values if value is not None)
        theirs = Counter(shown.values.get(f"exwire.{part}", ()))
        if ours != theirs:
            yield f"finding's {part}", " ".join(ours - theirs) or "none", " ".join(theirs - ours) or "none"
            return
    for each in findings:
        marked = b"" if each.offset is None else message.data[each.offset :][: each.length]
        if marked and marked.hex() not in shown.marks:
            # The bytes themselves could be a password's.
            yield f"bytes of {each.rule.name}", f"{len(marked)} at offset {each.offset}", "others"


def _is_hex(message: Message, name: str) -> bool:
    return name in message.layout and message.layout[name].codec.value_type == "bytes"


def _spelled(value: Value) -> str:
    return str(plain(value)).translate(_CONTROLS)


def _agrees(value: Value, shown: str, *, is_hex: bool) -> bool:
    if isinstance(value, bool):
        return shown in (str(value), str(int(value)))
    if isinstance(value, Decimal):
        # tshark prints 15 digits of a double.
        return math.isclose(float(shown), value, rel_tol=1e-14)
    if isinstance(value, dt.datetime):
        return _utc(shown) == value
    return (shown.replace(":", "") if is_hex else shown) == _spelled(value)


def _utc(shown: str) -> dt.datetime:
    """Wireshark prints ISO 8601 from version 4.6 on."""
    if older := re.fullmatch(r"(.*\.\d{6})\d* UTC", shown):
        return dt.datetime.strptime(older[1], "%b %d, %Y %H:%M:%S.%f").replace(tzinfo=dt.UTC)
    return dt.datetime.fromisoformat(shown)
