"""The two public functions."""

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING

from exwire import _records, _snapshots
from exwire._analysis.finding import Finding
from exwire._analysis.message import Message
from exwire._analysis.session import Ended
from exwire._capture.sources import open_sources
from exwire._options import make_options
from exwire._run import Run

if TYPE_CHECKING:
    from concurrent.futures import Executor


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
    executor: "Executor | None" = None,
) -> _records.Report:
    """Read the inputs to their end, and return their sessions and findings.

    With an `executor`, each file is checked by one of its workers, which must find it under the
    same path. The report is the same as without.
    """
    options = make_options(
        ignore=ignore,
        settings=settings,
        decode_as=decode_as,
        ibbs_key_file=ibbs_key_file,
        tls_keylog=tls_keylog,
        masters=masters,
    )
    run = Run(open_sources(inputs, merge=merge), options, messages=False)
    records = _results(run) if executor is None else _shared_results(run, executor)
    sessions = [record for record in records if isinstance(record, _records.Session)]
    findings = [record for record in records if isinstance(record, _records.Finding)]
    return _records.Report(
        frames=run.frames,
        tcp_connections=run.tcp_connections,
        sessions=tuple(sorted(sessions, key=lambda session: session.id)),
        findings=tuple(sorted(findings, key=_snapshots.finding_order)),
    )


def _results(run: Run) -> list[_records.Finding | _records.Session]:
    return [record for record in _records_of(run, reveal=False) if not isinstance(record, _records.Message)]


def _shared_results(run: Run, executor: "Executor") -> list[_records.Finding | _records.Session]:
    from exwire._shared_run import renumbered, shared_out

    parts = shared_out(run, executor, _results, ahead=len(run.sources))
    return [renumbered(record, earlier) for records, earlier in parts for record in records]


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
