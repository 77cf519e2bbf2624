"""The sandbox's server. All that passes goes through the engine, as if it had been captured."""

from __future__ import annotations

import asyncio
import math
import time
from collections import deque
from collections.abc import Callable, Sequence
from typing import NamedTuple, cast

from exwire._analysis.engine import Engine
from exwire._analysis.message import Message
from exwire._analysis.session import Event
from exwire._capture.flows import Endpoint
from exwire._capture.links import LINK_ETHERNET
from exwire._capture.packet import Packet
from exwire._description.layout import CLIENT, EXCHANGE
from exwire._live import limits
from exwire._live.addresses import Address, address_of, listen
from exwire._live.transcript import Transcript
from exwire._sandbox.coverage import Coverage
from exwire._sandbox.desk import Answer, Desk, Exchange
from exwire._sandbox.lines import IbbsDesk, ImlDesk
from exwire._sandbox.nnf import NnfDesk
from exwire._synthetic.wire import Segment

_DESKS: dict[str, type[Desk]] = {"nnf": NnfDesk, "iml": ImlDesk, "ibbs": IbbsDesk}
#: Seconds that a client has to close its side after the sandbox has hung up.
_LAST_WORDS = 1.0


class Decision(NamedTuple):
    """A request that was not simply answered."""

    request: Message
    answer: Answer


class Sandbox:
    def __init__(
        self,
        exchange: Exchange,
        address: Address,
        tell: Callable[[Sequence[Event | Decision]], None] = lambda news: None,
    ) -> None:
        """Clients can connect from now on, and are answered once `serve` runs."""
        self.exchange = exchange
        self.coverage = Coverage(exchange.protocol)
        self._tell = tell
        self._listener = listen(address)
        self.address = address_of(self._listener.getsockname())
        self._engine = Engine(
            exchange.options._replace(decode_as={self.address.port: exchange.protocol.name})
        )
        self._clients: dict[Endpoint | None, _Client] = {}
        self._packets: list[Packet] = []
        self._frames = 0
        self._stopping = False
        self._failure: Exception | None = None

    def stop(self) -> None:
        """Any thread, or a signal handler, may call this."""
        self._stopping = True

    async def serve(self) -> None:
        loop = asyncio.get_running_loop()
        server = await loop.create_server(lambda: _Client(self), sock=self._listener, backlog=1024)
        try:
            while not self._stopping:
                # What came before this moment is read during the sleep.
                moment = time.time_ns()
                await asyncio.sleep(limits.POLL)
                # A client that is not being read cannot be blamed for a message that breaks off.
                if not any(client.paused_until > moment for client in self._clients.values()):
                    self._act(self._engine.tick(moment))
        finally:
            server.close()
            for client in list(self._clients.values()):
                client.abandon()
            await asyncio.sleep(0)
        if self._failure:
            raise self._failure
        self._tell(self._engine.finish())

    def admit(self, client: _Client) -> None:
        self._clients[client.transcript.client] = client

    def dismiss(self, client: _Client) -> None:
        if self._clients.get(client.transcript.client) is client:
            del self._clients[client.transcript.client]

    def write_down(self, segment: Segment) -> None:
        self._frames += 1
        frame = segment.frame()
        self._packets.append((self._frames, segment.time, LINK_ETHERNET, frame, len(frame)))

    def react(self, client: _Client) -> None:
        """Judge what has been written down, and answer it."""
        try:
            self._act(self._judge(client))
        except Exception as error:
            # asyncio would log it, with captured bytes, and go on with a book that may be wrong.
            self._failure = error
            self.stop()

    def _judge(self, client: _Client) -> list[Event]:
        packets, self._packets = self._packets, []
        events = self._engine.feed(packets)
        if not client.numbered:
            # The engine holds a new session back while an older connection is silent.
            events += self._engine.tick(0)
        return events

    def _act(self, events: list[Event]) -> None:
        news: list[Event | Decision] = list(events)
        requests = deque(self._sort_out(events))
        while requests:
            client, request = requests.popleft()
            if client.hung_up:
                continue
            answer = client.desk.answer(request)
            self.coverage.count(request, answer.objection)
            if answer.objection:
                news.append(Decision(request, answer))
            client.send(answer.data)
            if answer.action == "disconnected":
                client.hang_up()
            # The book must know of this answer before the next request is held against it.
            news += (consequences := self._judge(client))
            requests += self._sort_out(consequences)
        if news:
            self._tell(news)

    def _sort_out(self, events: list[Event]) -> list[tuple[_Client, Message]]:
        """Show each desk its own replies, and return the requests."""
        requests = []
        for event in events:
            if isinstance(event, Message) and (client := self._clients.get(event.session.client)):
                client.numbered = True
                if event.sender == CLIENT:
                    requests.append((client, event))
                else:
                    client.desk.sent(event)
        return requests


class _Client(asyncio.Protocol):
    def __init__(self, sandbox: Sandbox) -> None:
        self._sandbox = sandbox
        self.desk = _DESKS[sandbox.exchange.protocol.name](sandbox.exchange)
        self.numbered = self.hung_up = False
        #: The last time at which it was not being read.
        self.paused_until: float = 0
        #: Whether the transcript has its ending, or is to have none.
        self._over = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        ends = transport.get_extra_info("peername"), transport.get_extra_info("sockname")
        if None in ends:
            self.abandon()
            return
        self.transcript = Transcript(*ends, self._sandbox.write_down)
        self._sandbox.admit(self)
        self.send(self.desk.greeting())
        self._sandbox.react(self)

    def data_received(self, data: bytes) -> None:
        self.transcript.sent(CLIENT, data)
        self._sandbox.react(self)

    def eof_received(self) -> None:
        self.transcript.shut_down(CLIENT)
        self._sandbox.react(self)
        if not self.hung_up:
            self.transcript.shut_down(EXCHANGE)
        self._end()

    def connection_lost(self, error: Exception | None) -> None:
        if not self._over:
            self.hung_up = True
            self.transcript.reset(CLIENT if error else EXCHANGE)
            self._end()

    def pause_writing(self) -> None:
        self.paused_until = math.inf
        self._transport.pause_reading()

    def resume_writing(self) -> None:
        self.paused_until = time.time_ns()
        self._transport.resume_reading()

    def send(self, data: bytes) -> None:
        if data:
            if not self._transport.is_closing():
                self._transport.write(data)
            self.transcript.sent(EXCHANGE, data)

    def hang_up(self) -> None:
        """Closing outright would reset the connection, and could destroy replies still on their way."""
        self.hung_up = True
        self.transcript.shut_down(EXCHANGE)
        try:
            self._transport.write_eof()
        except OSError:
            self._transport.abort()
        asyncio.get_running_loop().call_later(_LAST_WORDS, self._transport.abort)

    def abandon(self) -> None:
        """The sandbox's own end is nobody's fault, so it is not written down."""
        self._over = self.hung_up = True
        self._transport.abort()

    def _end(self) -> None:
        self._over = self.hung_up = True
        self._sandbox.react(self)
        self._sandbox.dismiss(self)
