"""The engine: packets go in, events come out. Files, pipes and interfaces all feed this."""

from collections import Counter, OrderedDict
from collections.abc import Sequence

from exwire import _limits
from exwire._analysis.finding import Finding
from exwire._analysis.recognition import Claim, Dissector, Probe
from exwire._analysis.session import Context, Event, Session
from exwire._capture.connection import Connection
from exwire._capture.demux import Demultiplexer
from exwire._capture.flows import Endpoint, endpoints
from exwire._capture.links import LINK_NAMES
from exwire._capture.packet import Packet
from exwire._capture.tcp import TcpTracker
from exwire._description.protocol import Protocol
from exwire._description.rules import RULES
from exwire._options import Options
from exwire._protocols import STREAM_PROTOCOLS
from exwire._protocols.carriers import Carriers
from exwire._protocols.dissectors import DISSECTORS
from exwire._protocols.lines.multicast import Multicast
from exwire._wording import counted, joined

#: How many packets pass between looks at the memory that probes hold.
_PROBE_AUDIT = 2048


class Engine:
    def __init__(self, options: Options, *, messages: bool = True, first_session: int = 1) -> None:
        """Without `messages`, only sessions and findings come out, which is quicker."""
        self._context = Context(options, emits_messages=messages)
        self._tcp = TcpTracker(self._on_connection)
        self._multicast = Multicast(self._open_session)
        self._demux = Demultiplexer(self._tcp.segment, self._multicast.datagram)
        self._probes: OrderedDict[Connection, Probe] = OrderedDict()
        #: Sessions without a number yet, each with the frame by which it takes its place.
        self._unnumbered: list[tuple[int, Session]] = []
        self.next_session = first_session
        self.frames = 0
        self._frame = self._time = 0
        self._carriers = Carriers(options, self._probe, self._open_session)
        self._first_session = first_session

    @property
    def tcp_connections(self) -> int:
        return self._tcp.count

    @property
    def unreadable(self) -> str | None:
        """The link types, if they kept every packet from being read."""
        skipped = self._demux.unreadable_link_types
        return _link_names(skipped) if skipped and skipped.total() == self.frames else None

    def other_traffic(self) -> Counter[tuple[str, str]]:
        """What was not exchange traffic, counted by its noun and a remark."""
        found = Counter({("TCP connection", kind): n for kind, n in self._carriers.others.items()})
        found["UDP datagram", ""] = self._multicast.others
        found["other packet", ""] = self._demux.others
        found["packet", "cut short by the capture"] = self._demux.cut_short
        return +found

    def learn_secrets(self, key_logs: Sequence[bytes]) -> None:
        """Take the TLS key logs that the capture itself has held so far."""
        self._carriers.learn_secrets(key_logs)

    def feed(self, packets: Sequence[Packet]) -> list[Event]:
        if packets:
            self._demux.feed(packets)
            audits = self.frames // _PROBE_AUDIT
            self.frames += len(packets)
            self._frame, self._time = packets[-1][0], max(self._time, packets[-1][1])
            self._tcp.expire(packets[-1][1])
            if self.frames // _PROBE_AUDIT > audits:
                self._bound_probes()
            self._carriers.relieve()
        waiting_since = next(iter(self._probes)).first_frame if self._probes else self._frame
        waiting_since = min(waiting_since, self._carriers.waiting_since or waiting_since)
        return self._drain(max(waiting_since, self._frame - _limits.NUMBERING_PACKETS))

    def tick(self, time: int) -> list[Event]:
        """Let time pass on a live capture, so that silence too is noticed."""
        self._time = max(self._time, time)
        self._tcp.expire(time)
        for connection in self._tcp.connections():
            if connection.observer:
                connection.observer.tick(time)
        self._carriers.tick(time)
        return self._drain(self._frame)

    def finish(self, damage: Sequence[str] = ()) -> list[Event]:
        self._tcp.finish(self._time)
        self._multicast.finish()
        self._carriers.finish()
        found_any = bool(self._unnumbered) or self.next_session > self._first_session
        if "capture.encrypted" not in self._context.options.ignore:
            self._context.events.extend(self._carriers.locked(found_sessions=found_any))
        for text in damage:
            self.report("capture.truncated", f"{text}.")
        if skipped := self._demux.unreadable_link_types:
            text = f"{counted(skipped.total(), 'packet')} of {_link_names(skipped)} could not be read."
            self.report("capture.link-type", text)
        return self._drain(self._frame)

    def report(self, rule: str, text: str) -> None:
        """Add a finding on the capture as a whole."""
        if rule not in self._context.options.ignore:
            self._context.events.append(Finding(RULES[rule], text, "capture"))

    def _drain(self, settled_frame: int) -> list[Event]:
        """Events wait while a connection older than one of their sessions is undecided."""
        self._unnumbered.sort(key=lambda waiting: waiting[0])
        ready = [session for frame, session in self._unnumbered if frame <= settled_frame]
        del self._unnumbered[: len(ready)]
        for session in ready:
            session.id, self.next_session = self.next_session, self.next_session + 1
        events = self._context.events
        count = len(events)
        if self._unnumbered:
            count = next(n for n, event in enumerate(events) if event.session and not event.session.id)
        released = events[:count]
        del events[:count]
        return released

    def _open_session(self, protocol: Protocol, client: Endpoint, exchange: Endpoint, frame: int) -> Session:
        session = Session(self._context, protocol, client, exchange)
        self._unnumbered.append((frame, session))
        return session

    def _on_connection(self, connection: Connection) -> None:
        if not self._carriers.claim(connection):
            self._probe(connection)

    def _probe(self, connection: Connection) -> Probe:
        dissectors: Sequence[Dissector] = DISSECTORS
        if forced := self._forced(connection):
            dissectors = [DISSECTORS[0]._replace(recognise=lambda first, second: forced, over_http=True)]
        probe = self._probes[connection] = Probe(connection, dissectors, self._decided)
        return probe

    def _forced(self, connection: Connection) -> Claim | None:
        if decode_as := self._context.options.decode_as:
            for half in connection.halves:
                if name := decode_as.get(endpoints(half.key)[1].port):
                    return Claim(STREAM_PROTOCOLS[name], half, sure=True)
        return None

    def _decided(self, probe: Probe, claim: Claim | None) -> None:
        connection = probe.connection
        del self._probes[connection]
        if claim is None:
            self._carriers.take(probe)
            return
        from_client = connection.opener or claim.from_client
        place = max(connection.first_frame, self._frame - _limits.NUMBERING_PACKETS)
        session = self._open_session(claim.protocol, *endpoints(from_client.key), place)
        dissector = next(each for each in DISSECTORS if claim.protocol.name in each.protocols)
        dissector.start(session, self._forced(connection) is not None).attach(connection, from_client)
        self._tcp.keep(connection)
        probe.replay()

    def _bound_probes(self) -> None:
        excess = sum(probe.cost for probe in self._probes.values()) - _limits.PROBE_BYTES
        for probe in list(self._probes.values()) if excess > 0 else ():
            if excess > 0 and probe.cost:
                excess -= probe.cost
                probe.decide()


def _link_names(link_types: Counter[int]) -> str:
    names = (f"{kind} ({LINK_NAMES[kind]})" if kind in LINK_NAMES else str(kind) for kind in link_types)
    return f"link type {joined(names)}"
