"""Read the capture twice and write its copy, which appears whole or not at all."""

import os
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from typing import BinaryIO, NamedTuple

from exwire._analysis.engine import Engine
from exwire._capture.files import STANDARD_INPUT, CaptureFile
from exwire._capture.packet import Packet
from exwire._capture.writer import PcapngEncoder, write_pcap
from exwire._errors import InputError, UsageError
from exwire._options import Options
from exwire._printable import printable
from exwire._redact.packets import PacketRewriter
from exwire._redact.survey import Survey, Tally


class Summary(NamedTuple):
    sessions: int
    #: Sessions of the protocols that cannot be redacted.
    other_sessions: int
    counts: Counter[str]
    #: Findings that only the original, or only the copy, has.
    changed_findings: int
    damage: list[str]


class _NeedsPcapngError(Exception):
    """The packets have several link types, or times finer than a microsecond."""


def redact(source: str, target: str, options: Options) -> Summary:
    """Nothing is written if the capture holds no session to keep."""
    _check_paths(source, target)
    capture = CaptureFile(source)
    with tempfile.TemporaryFile() as spool:
        survey = Survey(options, spool)
        survey.read(capture)
        if survey.unreadable:
            raise InputError(f"{capture.name} has {survey.unreadable}, which exwire cannot read")
        changed = _write_copy(source, target, survey, options) if survey.tally.sessions else 0
    return Summary(survey.tally.sessions, survey.tally.other_sessions, survey.counts, changed, capture.damage)


def _check_paths(source: str, target: str) -> None:
    if STANDARD_INPUT in (source, target) or (os.path.exists(source) and not os.path.isfile(source)):
        raise UsageError("redact reads its input twice and replaces its output, so both must be files")
    if os.path.exists(target) and not os.path.isfile(target):
        raise UsageError(f"{printable(target)} is not a file")
    if os.path.exists(source) and os.path.exists(target) and os.path.samefile(source, target):
        raise UsageError(f"the copy would overwrite the original, {printable(source)}")
    if not os.path.isdir(folder := os.path.dirname(target) or "."):
        raise UsageError(f"there is no folder {printable(folder)}")


def _write_copy(source: str, target: str, survey: Survey, options: Options) -> int:
    counts: Counter[str] = Counter()

    def packets() -> Iterator[Packet]:
        counts.clear()
        rewriter = PacketRewriter(survey.streams, survey.groups, counts)
        # A capture that is still being written has grown since the first pass.
        return rewriter.rewrite(
            packet
            for _, packet in zip(range(survey.frames), chain.from_iterable(CaptureFile(source)), strict=False)
        )

    descriptor, draft = tempfile.mkstemp(dir=os.path.dirname(target) or ".", prefix=".redacting-")
    try:
        with open(descriptor, "wb") as file:
            try:
                _write_pcap(file, packets(), allowed=not target.lower().endswith(".pcapng"))
            except _NeedsPcapngError:
                file.seek(0)
                file.truncate()
                file.writelines(chain([PcapngEncoder.HEADER], map(PcapngEncoder().encode, packets())))
            file.flush()
            os.fsync(file.fileno())
        survey.counts += counts
        changed = _compare(draft, survey.tally, options)
        os.replace(draft, target)
        return changed
    finally:
        with suppress(FileNotFoundError):
            os.unlink(draft)


def _write_pcap(file: BinaryIO, packets: Iterator[Packet], *, allowed: bool) -> None:
    first = next(packets, None)
    if first is None or not allowed:
        raise _NeedsPcapngError

    def fitting(packet: Packet) -> Packet:
        _, time, link_type, _, _ = packet
        if link_type != first[2] or time % 1000 or time >= 10**9 << 32:
            raise _NeedsPcapngError
        return packet

    write_pcap(file, map(fitting, chain([first], packets)), first[2])


def _compare(path: str, original: Tally, options: Options) -> int:
    engine, copy = Engine(options, messages=False), Tally()
    for packets in CaptureFile(path):
        copy.add(engine.feed(packets))
    copy.add(engine.finish())
    return ((original.findings - copy.findings) + (copy.findings - original.findings)).total()
