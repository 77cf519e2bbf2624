"""The two public functions."""

import os
from collections.abc import Iterable, Iterator, Mapping

from exwire import _records, _snapshots
from exwire._analysis.finding import Finding
from exwire._analysis.message import Message
from exwire._analysis.session import Ended
from exwire._capture.sources import open_sources
from exwire._options import make_options
from exwire._run import Run


def analyse(
    *inputs: str | os.PathLike[str],
    merge: bool = False,
    reveal: bool = False,
    ignore: Iterable[str] = (),
    settings: Mapping[str, str] | None = None,
    decode_as: Mapping[int, str] | None = None,
    ibbs_key_file: str | os.PathLike[str] | None = None,
    tls_keylog: str | os.PathLike[str] | None = None,
    masters: Iterable[str | os.PathLike[str]] = (),
) -> Iterator[_records.Message | _records.Finding | _records.Session]:
    """Yield each message and finding as it is read, and each session as it ends.

    The arguments mean what the options of `exwire dump` and `exwire check` do. An input or option
    that cannot be used raises `InputError` or `UsageError`.
    """
    options = make_options(
        ignore=ignore,
        settings=settings,
        decode_as=decode_as,
        ibbs_key_file=ibbs_key_file,
        tls_keylog=tls_keylog,
        masters=masters,
    )
    return _records_of(Run(open_sources(inputs, merge=merge), options, messages=True), reveal=reveal)


def check(
    *inputs: str | os.PathLike[str],
    merge: bool = False,
    ignore: Iterable[str] = (),
    settings: Mapping[str, str] | None = None,
    decode_as: Mapping[int, str] | None = None,
    ibbs_key_file: str | os.PathLike[str] | None = None,
    tls_keylog: str | os.PathLike[str] | None = None,
    masters: Iterable[str | os.PathLike[str]] = (),
) -> _records.Report:
    """Read the inputs to their end, and return their sessions and findings."""
    options = make_options(
        ignore=ignore,
        settings=settings,
        decode_as=decode_as,
        ibbs_key_file=ibbs_key_file,
        tls_keylog=tls_keylog,
        masters=masters,
    )
    run = Run(open_sources(inputs, merge=merge), options, messages=False)
    records = list(_records_of(run, reveal=False))
    sessions = [record for record in records if isinstance(record, _records.Session)]
    findings = [record for record in records if isinstance(record, _records.Finding)]
    return _records.Report(
        frames=run.frames,
        tcp_connections=run.tcp_connections,
        sessions=tuple(sorted(sessions, key=lambda session: session.id)),
        findings=tuple(sorted(findings, key=_snapshots.finding_order)),
    )


def _records_of(
    run: Run, *, reveal: bool
) -> Iterator[_records.Message | _records.Finding | _records.Session]:
    for events in run:
        for event in events:
            if isinstance(event, Message):
                yield _snapshots.message_record(event, reveal=reveal)
            elif isinstance(event, Finding):
                yield _snapshots.finding_record(event, run.input)
            elif isinstance(event, Ended):
                yield _snapshots.session_record(event.session, run.input)
