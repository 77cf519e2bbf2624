"""Shorthand for running scripted traffic through the engine and the command."""

import subprocess
import sys
from pathlib import Path

from exwire._analysis.engine import Engine
from exwire._analysis.finding import Finding
from exwire._analysis.message import Message
from exwire._analysis.session import Ended
from exwire._analysis.verdict import verdict
from exwire._capture.writer import write_pcap
from exwire._options import make_options
from exwire._synthetic.talk import Talk
from exwire._synthetic.wire import packets

ROOT = Path(__file__).parents[1]
SAMPLES = ROOT / "captures"


def as_packets(*traffic):
    """Scripts, lists of segments or lists of packets, one after another."""
    items = [item for each in traffic for item in (each.wire.segments if isinstance(each, Talk) else each)]
    return items if items and type(items[0]) is tuple else list(packets(items))


class Analysed:
    def __init__(self, *traffic, **options):
        self.engine = Engine(make_options(**options))
        self.events = [*self.engine.feed(as_packets(*traffic)), *self.engine.finish()]
        self.messages = [event for event in self.events if isinstance(event, Message)]
        self.findings = [event for event in self.events if isinstance(event, Finding)]
        ended = (event.session for event in self.events if isinstance(event, Ended))
        self.sessions = sorted(ended, key=lambda session: session.id)

    @property
    def rules(self):
        return [finding.rule.name for finding in self.findings]

    @property
    def errors(self):
        return [finding for finding in self.findings if finding.rule.severity == "error"]

    @property
    def error(self):
        """The only one."""
        assert len(self.errors) == 1, [finding.text for finding in self.findings]
        return self.errors[0]

    @property
    def session(self):
        (session,) = self.sessions
        return session

    @property
    def verdict(self):
        return verdict(self.session)

    @property
    def accusations(self):
        return [f.text for f in self.findings if f.blame in ("client", "exchange")]


def saved(path, *traffic):
    with open(path, "wb") as file:
        write_pcap(file, as_packets(*traffic))
    return path


def run_exwire(*arguments, **options):
    """The real command in its own process."""
    command = [sys.executable, "-m", "exwire_tui", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, timeout=120, **{"text": True, **options})
