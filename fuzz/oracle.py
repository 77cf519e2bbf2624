"""What must hold of any input: all of it can be shown, as text, and findings point into it."""

import io
import re
from collections.abc import Iterable

from exwire import ExwireError, _snapshots
from exwire._analysis.engine import Engine
from exwire._analysis.finding import Finding
from exwire._analysis.message import Message
from exwire._analysis.session import Ended, Event
from exwire._capture.packet import Packet
from exwire._capture.sources import open_sources
from exwire._options import Options
from exwire._run import Run
from exwire_tui._report import listings
from exwire_tui._report.results import diagnostic_of

_CONTROL = re.compile(r"[\0-\x09\x0b-\x1f\x7f-\x9f]")


def examine(events: Iterable[Event]) -> None:
    shown = io.StringIO()
    writers = [listings.WRITERS["text"](shown, None, False), listings.WRITERS["jsonl"](shown, None, True)]
    for event in events:
        assert event.session is None or event.session.id
        if isinstance(event, Message):
            assert len(event.mask) == len(event.data)
            for write in writers:
                write(event)
        elif isinstance(event, Finding):
            finding = diagnostic_of(event, "input").finding
            assert finding.text
            assert event.offset is None or event.offset >= 0
            print(finding.text, finding.help, finding.expected, finding.found, file=shown)
        elif isinstance(event, Ended):
            session = _snapshots.session_record(event.session, "input")
            print(session.verdict, file=shown)
    unsafe = [line for line in shown.getvalue().split("\n") if _CONTROL.search(line)]
    assert not unsafe, unsafe


def examine_packets(packets: Iterable[Packet], options: Options) -> list[Event]:
    engine = Engine(options)
    events = [*engine.feed(list(packets)), *engine.finish()]
    examine(events)
    return events


def examine_file(path: str, options: Options) -> None:
    """A file may be refused, in one line."""
    try:
        for events in Run(open_sources([path]), options, messages=True):
            examine(events)
    except ExwireError as error:
        refusal = str(error)
    else:
        return
    assert refusal.isprintable()
