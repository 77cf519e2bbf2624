"""Cut a direction into HTTP messages with h11.

h11 stops for good at a fault, and an analyser must go on, so each message has a parser of its own.
"""

from __future__ import annotations

import re
from abc import abstractmethod
from typing import Any, ClassVar

import h11

from exwire import _limits
from exwire._analysis.dialogue import Framer
from exwire._analysis.finding import Finding
from exwire._description.layout import CLIENT, EXCHANGE, Side
from exwire._description.rules import RULES
from exwire._protocols.http.body import Flaw, Gatherer, Received
from exwire._protocols.http.conversation import HttpConversation
from exwire._protocols.http.recognition import END_OF_HEAD, REQUEST_LINE, STATUS_LINE
from exwire._wording import counted

#: Enough of what was searched in vain to hold the beginning of a start line.
_KEPT_WHILE_SEARCHING = 2048
_HOST = re.compile(rb"\n(?i:host):")
_EXPECTS = re.compile(rb"\n(?i:expect: *100-continue)")


class _HttpFramer(Framer):
    start_line: ClassVar[re.Pattern[bytes]]

    def __init__(self, conversation: HttpConversation[Any], side: Side) -> None:
        super().__init__(conversation, side)
        self.http = conversation
        self._parser: h11.Connection | None = None
        self._head = b""
        #: None between messages, and in the rest of one that has been passed on early.
        self._gatherer: Gatherer | None = None

    @abstractmethod
    def new_parser(self, head: bytes) -> h11.Connection | None:
        """One that has been given the head. None for a head that is no message."""

    @abstractmethod
    def deliver(self, received: Received) -> None: ...

    def feed(self, chunk: bytes, frame: int, time: int) -> None:
        # A message is complete only with the last of its packets to arrive.
        if self._parser and frame < self.frame:
            frame, time = self.frame, self.time
        self.hold(chunk, frame, time)

    def cut(self) -> None:
        while self.buffer and (self._parser or self._begin()):
            if self._parser:
                data, self.buffer = self.buffer, b""
                if data:
                    self._parser.receive_data(data)
                self._read(self._parser)

    def flush(self, *, sender_done: bool) -> None:
        """A body that is late may still come, and one that never does may have been called off."""

    def settle(self) -> None:
        """Half a head proves nothing."""

    def gap(self, size: int, frame: int, time: int, *, cut: bool) -> None:
        self._pass_on("cut")
        self._parser = None
        super().gap(size, frame, time, cut=cut)

    def finish(self, heard: int, *, seen: bool) -> None:
        if self._gatherer:
            self._gatherer.release()
            size = counted(self._gatherer.size, "byte")
            text = f"The {self.side}'s last message breaks off after {size} of its body."
            finding = Finding(RULES["capture.incomplete"], text, "capture", frame=self.frame)
            finding.advice = "If the capture did go on, compare Content-Length with the bytes that are sent."
            self.session.report(finding)
            self.conversation.lost(self.side)
        super().finish(heard, seen=seen)

    def _begin(self) -> bool:
        """Take a head from the buffer, if it holds one."""
        if not self.searching:
            self.buffer = self.buffer.lstrip(b"\r\n")
            if b"\n" in self.buffer and not self.start_line.match(self.buffer):
                self._malformed("is no start line; Content-Length may be less than the bytes of the body")
        if self.searching:
            line = self.start_line.search(self.buffer)
            self.buffer = self.buffer[line.start() if line else -_KEPT_WHILE_SEARCHING :]
            self.searching = not line
        end = None if self.searching else END_OF_HEAD.search(self.buffer, 0, _limits.HTTP_HEAD_BYTES)
        if end is None:
            if len(self.buffer) < _limits.HTTP_HEAD_BYTES:
                return False
            limit = counted(_limits.HTTP_HEAD_BYTES, "byte")
            text = f"A head from the {self.side} is longer than {limit}, so that message was not checked."
            self.session.report(Finding(RULES["message.unreadable"], text, None, frame=self.frame))
            self.buffer = self.buffer[_limits.HTTP_HEAD_BYTES :]
            self._skip()
            return True
        self._head, self.buffer = self.buffer[: end.end()], self.buffer[end.end() :]
        self._parser = self.new_parser(self._head)
        return True

    def _read(self, parser: h11.Connection) -> None:
        try:
            while (event := parser.next_event()) not in (h11.NEED_DATA, h11.PAUSED):
                if isinstance(event, h11.Request | h11.Response):
                    encoding = dict(event.headers).get(b"content-encoding", b"").lower()
                    self._gatherer = self._gather(encoding)
                elif isinstance(event, h11.Data) and self._gatherer:
                    self._gatherer.add(bytes(event.data))
                elif isinstance(event, h11.EndOfMessage | h11.ConnectionClosed):
                    self._parser, self.buffer = None, parser.trailing_data[0]
                    self._pass_on()
                    return
        except h11.RemoteProtocolError as error:
            # The rest of h11's words can quote a header, and so a token.
            why = re.split(r"[:;(]| b['\"]| bytearray", str(error))[0].strip()
            if not self._gatherer:
                self._gatherer = self._gather(b"")
            self._pass_on("broken")
            self.buffer = parser.trailing_data[0]
            self._malformed(f"breaks the rules of HTTP ({why})", own=True)

    def _gather(self, encoding: bytes) -> Gatherer:
        return Gatherer(self._head, encoding, self.time, self.http.body_limit, self.http.shelf)

    def _pass_on(self, flaw: Flaw = "") -> None:
        gatherer, self._gatherer = self._gatherer, None
        if gatherer:
            self.deliver(gatherer.received(self.frame, self.time, flaw))

    def _malformed(self, what: str, *, own: bool = False) -> None:
        last = self.session.last_request if self.side == CLIENT else self.session.last_message
        last = last if last and last.sender == self.side else None
        # A body that was cut short by its Content-Length has had its finding.
        if own or not (last and any(each.rule.severity == "error" for each in last.findings)):
            subject = "A message" if own else "What follows the last message"
            finding = Finding(RULES["message.syntax"], f"{subject} from the {self.side} {what}.", self.side)
            finding.message, finding.frame = last, self.frame
            self.session.report(finding)
        self._parser, self.searching = None, True
        if self.side == EXCHANGE and not own:
            self.conversation.lost(EXCHANGE)

    def _skip(self) -> None:
        self._parser, self.searching = None, True
        self.conversation.lost(self.side)


class RequestFramer(_HttpFramer):
    start_line = REQUEST_LINE

    def __init__(self, conversation: HttpConversation[Any]) -> None:
        super().__init__(conversation, CLIENT)

    def new_parser(self, head: bytes) -> h11.Connection:
        parser = h11.Connection(h11.SERVER, _limits.HTTP_HEAD_BYTES)
        # Whether a server minds a missing Host is its own affair.
        parser.receive_data(head if _HOST.search(head) else head.replace(b"\n", b"\nHost: -\r\n", 1))
        return parser

    def deliver(self, received: Received) -> None:
        self.http.received_request(received)

    def answered_early(self) -> None:
        """A server may refuse a request by its head, and a client that asked first then sends no body."""
        if self._gatherer:
            if not self._gatherer.size and _EXPECTS.search(self._head):
                self._parser, self.searching = None, True
            self._pass_on("cut")


class ResponseFramer(_HttpFramer):
    start_line = STATUS_LINE

    def __init__(self, conversation: HttpConversation[Any]) -> None:
        super().__init__(conversation, EXCHANGE)

    def new_parser(self, head: bytes) -> h11.Connection | None:
        if head[9:10] == b"1":
            return None
        if not self.http.awaits_response and isinstance(self.peer, RequestFramer):
            self.peer.answered_early()
        parser = h11.Connection(h11.CLIENT, _limits.HTTP_HEAD_BYTES)
        parser.send(h11.Request(method=self.http.next_method, target="/", headers=[("Host", "-")]))
        parser.send(h11.EndOfMessage())
        parser.receive_data(head)
        return parser

    def deliver(self, received: Received) -> None:
        self.http.received_response(received)

    def close(self, frame: int, time: int, *, reset: bool) -> None:
        """A response with neither a length nor chunks ends with its connection."""
        if (
            self._parser
            and not reset
            and not re.search(rb"\n(?i:content-length|transfer-encoding):", self._head)
        ):
            self.frame, self.time = frame, time
            self._parser.receive_data(b"")
            self._read(self._parser)
        super().close(frame, time, reset=reset)
