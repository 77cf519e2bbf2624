"""The first pass: analyse the capture, and keep a redacted copy of its sessions' streams."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Iterable
from typing import IO

from exwire._analysis.engine import Engine
from exwire._analysis.finding import Finding
from exwire._analysis.message import Message
from exwire._analysis.session import Ended, Event, Session
from exwire._capture.connection import Half
from exwire._capture.flows import flow_key
from exwire._capture.packet import Packet
from exwire._description.layout import CLIENT, EXCHANGE
from exwire._options import Options
from exwire._protocols import STREAM_PROTOCOLS
from exwire._protocols.ibbs import MULTICAST
from exwire._redact.messages import Rewriter
from exwire._redact.stand_ins import StandIns
from exwire._redact.streams import Copier, Stream


class Tally:
    """The sessions that can be redacted and their findings, to compare a copy with its original."""

    def __init__(self) -> None:
        self.sessions = self.other_sessions = 0
        self.findings: Counter[Hashable] = Counter()

    def add(self, events: Iterable[Event]) -> None:
        for event in events:
            session = event.session
            redactable = session and (
                session.protocol is MULTICAST or session.protocol.name in STREAM_PROTOCOLS
            )
            if isinstance(event, Ended):
                self.sessions += bool(redactable)
                self.other_sessions += not redactable
            elif isinstance(event, Finding) and session and redactable:
                number = event.message.number if event.message else None
                self.findings[session.client, session.exchange, number, event.rule.name, event.cause] += 1


class Survey(Engine):
    def __init__(self, options: Options, spool: IO[bytes]) -> None:
        super().__init__(options)
        self._context.tap = self._tap
        self._spool = spool
        self._stand_ins = StandIns()
        self.tally = Tally()
        self.counts: Counter[str] = Counter()
        self.streams: defaultdict[bytes, list[tuple[int, Stream]]] = defaultdict(list)
        self.groups: dict[bytes, int] = {}

    def read(self, batches: Iterable[list[Packet]]) -> None:
        for packets in batches:
            self._note(self.feed(packets))
        self._note(self.finish())

    def _note(self, events: list[Event]) -> None:
        self.tally.add(events)
        for event in events:
            session = event.session
            if isinstance(event, Message | Finding) and session and session.protocol is MULTICAST:
                assert session.exchange is not None
                assert session.client is not None
                self.groups.setdefault(flow_key(session.exchange, session.client), event.frame or 0)

    def _tap(self, session: Session, from_client: Half) -> None:
        binary, emit, copiers = session.protocol.binary, session.emit, {}
        if session.protocol.name not in STREAM_PROTOCOLS:
            return
        for side, half in ((CLIENT, from_client), (EXCHANGE, from_client.peer)):
            assert half.reader is not None
            stream = Stream(half, self._spool, binary=binary)
            self.streams[half.key].append((half.connection.first_frame, stream))
            rewriter = Rewriter(self._stand_ins, self.counts)
            half.reader = copiers[side] = copier = Copier(
                half.reader, stream, rewriter, self.counts, binary=binary
            )
            copier.at_boundary = not half.late

        def intercept(event: Event) -> None:
            if isinstance(event, Message):
                copiers[event.sender].messages.append(event)
                return
            if isinstance(event, Ended):
                for each in copiers.values():
                    each.finish()
            emit(event)

        session.emit = intercept
