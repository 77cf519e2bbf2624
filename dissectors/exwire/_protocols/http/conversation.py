"""Pair HTTP responses with requests, which they answer in order."""

from collections import deque
from typing import ClassVar, Generic, TypeVar

from exwire import _limits
from exwire._analysis.conversation import Conversation
from exwire._analysis.refusals import report_refusal
from exwire._analysis.session import Closed, Session
from exwire._description.layout import EXCHANGE, Side
from exwire._files.text import mebibytes
from exwire._protocols.http.body import Received
from exwire._protocols.http.message import HttpMessage
from exwire._protocols.http.shelf import shelf_of

_Message = TypeVar("_Message", bound=HttpMessage)
_FIRST_FAILURE = 300


class HttpConversation(Conversation, Generic[_Message]):
    #: The error code that a body should earn whose compression is broken.
    damage_code: ClassVar[int | None] = None

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        #: Each unanswered request's method and message. Other traffic on the connection has no message.
        self._asked: deque[tuple[bytes, _Message | None]] = deque()
        #: How many older requests are unanswered too.
        self._forgotten = 0
        self._anything_lost = False
        self.shelf = shelf_of(session.context)

    @property
    def body_limit(self) -> int:
        return _limits.CONTENT_BYTES

    def forget(self, request: _Message) -> None:
        """Too many requests wait, so the response to this one will be passed over."""
        self.pending.take(request.number)

    def read_request(self, received: Received) -> _Message | None:
        """Make and judge the message, unless the request is for something else."""
        raise NotImplementedError

    def read_response(self, received: Received, request: _Message | None) -> _Message:
        raise NotImplementedError

    def follow_response(self, response: _Message, request: _Message | None, *, readable: bool) -> None:
        raise NotImplementedError

    @property
    def awaits_response(self) -> bool:
        return bool(self._asked)

    @property
    def next_method(self) -> bytes:
        return self._asked[0][0] if self._asked else b"POST"

    def received_request(self, received: Received) -> None:
        request = self.read_request(received)
        self._asked.append((received.data[: received.data.index(b" ")], request))
        if len(self._asked) > _limits.PENDING_REQUESTS:
            self._forgotten += 1
            if oldest := self._asked.popleft()[1]:
                self.forget(oldest)
        if request:
            self._report_flaw(request, received)
            self.session.last_request = request
            if received.flaw != "cut":
                self.pending.add(request.number, request)
            self.shelf.add(request, len(request.data))

    def received_response(self, received: Received) -> None:
        if self._forgotten:
            self._forgotten -= 1
            self.lose_track()
            return
        method, request = self._asked.popleft() if self._asked else (None, None)
        # A server that drops an idle connection says 408 to no request.
        if request is None and (method or not self._anything_lost):
            return
        response = self.read_response(received, request)
        if request:
            self.pending.take(request.number)
            response.request, response.latency = request, max(response.time - request.time, 0)
            self.session.answered = request.number
        self._report_flaw(response, received)
        self.follow_response(response, request, readable=not received.flaw)
        self.shelf.add(response, len(response.data))

    def lose_track(self) -> None:
        """A message has gone unread, so stop relying on whatever it could change."""

    def refuse(self, response: HttpMessage) -> None:
        report_refusal(response, requests_lost=self._anything_lost)
        if item := response.item(self.protocol.status_field) or response.item("http_status"):
            for finding in response.findings:
                if finding.rule.name == "session.rejected":
                    finding.field, finding.offset, finding.length = (
                        item.field.name,
                        item.start,
                        item.end - item.start,
                    )
                    response.located(finding)

    @staticmethod
    def failed(response: HttpMessage) -> bool:
        status = response.value("http_status")
        return isinstance(status, int) and status >= _FIRST_FAILURE

    def lost(self, side: Side) -> None:
        self._anything_lost = True
        self.lose_track()
        if side == EXCHANGE:
            self._forgotten = 0
            self._asked.clear()
            self.pending.clear()

    def closed(self, side: Side, frame: int, time: int, *, reset: bool) -> None:
        """Either side may end an HTTP connection."""
        close = Closed(self.session, side, reset, frame, time, self.session.last_message)
        self.session.first_close = self.session.first_close or close
        if self.session.emits_messages:
            self.session.emit(close)

    def _report_flaw(self, message: HttpMessage, received: Received) -> None:
        if received.flaw == "too-large":
            message.unread(f"The body is larger than {mebibytes(self.body_limit)}")
        elif received.flaw == "crowded":
            message.unread(f"The body came when {mebibytes(_limits.CONTENT_BYTES)} of bodies were arriving")
        elif received.flaw == "damaged":
            predicts = self.damage_code if message.sender != EXCHANGE else None
            finding = message.faulty(
                "message.syntax",
                f"The body's {received.compression} is damaged or cut short.",
                None,
                predicts,
            )
            finding.advice = (
                "Finish and close the compressor, and send its bytes without treating them as text."
            )
            message.report(finding)
