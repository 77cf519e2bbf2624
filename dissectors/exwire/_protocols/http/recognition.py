"""Tell the exchanges' HTTP from all other. This runs on every connection, so it imports little."""

import re
import zlib
from collections.abc import Iterator
from typing import Any

from exwire._analysis.dialogue import Dialogue
from exwire._analysis.recognition import Claim, Opening
from exwire._analysis.session import Session
from exwire._protocols import PROTOCOLS
from exwire._protocols.mse_api.codes import ENDPOINTS

IBBS_HTTP, MSE_API = "ibbs-http", "mse-api"
REQUEST_LINE = re.compile(rb"(GET|POST|PUT|HEAD|DELETE|OPTIONS|PATCH) (\S{1,8192}) HTTP/1\.[01]\r?\n")
STATUS_LINE = re.compile(rb"HTTP/1\.[01] ([0-9]{3})")
END_OF_HEAD = re.compile(rb"\r?\n\r?\n")
_ORDER_FIELD = re.compile(rb"(?i:(?<![^\n&?])OReq=)")
_UPLOAD_KEYS = re.compile(rb"(?i:holdingData|lastWeekDay)")
_MEMBER_KEY, _LOGIN_KEY = re.compile(rb"(?i:memberCode)"), re.compile(rb"(?i:login[il]d)")
_REPLY_KEYS = re.compile(rb'"hdr(?:Status|Code)')
_REPLY_CODES = re.compile(rb'"code"\s*:\s*\[\s*"?[6-9][0-9]{2}\b')
_GZIP = b"\x1f\x8b\x08"
#: How much of a body is searched for what it is.
LOOKED_AT = 1 << 14


def endpoint_of(target: bytes) -> str | None:
    """The label of the MSE endpoint that a request's target names."""
    return ENDPOINTS.get(target.partition(b"?")[0].rstrip(b"/").rpartition(b"/")[2].lower().decode("latin-1"))


def is_mse_body(text: bytes, *, meant_as_json: bool = False) -> bool:
    start = text[:LOOKED_AT]
    return (meant_as_json or start.lstrip().startswith(b"{")) and bool(
        _UPLOAD_KEYS.search(start) or _names_a_user(start)
    )


def api_of(target: bytes, body: bytes, reply: bytes = b"") -> str | None:
    """Whose request this is. Half the web has a /login, so that path alone says nothing."""
    if _ORDER_FIELD.search(body, 0, LOOKED_AT) or _ORDER_FIELD.search(target):
        return IBBS_HTTP
    endpoint, start = endpoint_of(target), body[:LOOKED_AT]
    is_answered_as_ours = _REPLY_CODES.search(reply)
    if endpoint in ("Login", "Logout"):
        half_named = _MEMBER_KEY.search(start) or _LOGIN_KEY.search(start)
        return MSE_API if _names_a_user(start) or (half_named and is_answered_as_ours) else None
    is_upload = endpoint or (b"emberPan" in start and _UPLOAD_KEYS.search(start))
    return MSE_API if is_upload or (is_answered_as_ours and _names_a_user(start)) else None


def recognise(first: Opening, second: Opening) -> Claim | None:
    for client, server in ((first, second), (second, first)):
        for target, body in _requests(client):
            if name := api_of(target, _readable(body), _readable(server.runs[-1]) if body else b""):
                return Claim(PROTOCOLS[name], client.half, sure=True)
        reply = server.runs[0]
        if client.later_runs and reply.startswith(b"HTTP/") and _REPLY_KEYS.search(reply):
            return Claim(PROTOCOLS[MSE_API], client.half, sure=True)
    return None


def start(session: Session, named: bool) -> Dialogue:
    from exwire._protocols.http.conversation import HttpConversation
    from exwire._protocols.http.framer import RequestFramer, ResponseFramer

    conversation: HttpConversation[Any]
    if session.protocol.name == IBBS_HTTP:
        from exwire._protocols.ibbs_http.conversation import BidConversation

        conversation = BidConversation(session)
    else:
        from exwire._protocols.mse_api.conversation import HoldingConversation

        conversation = HoldingConversation(session)
    return Dialogue(RequestFramer(conversation), ResponseFramer(conversation))


def _names_a_user(body: bytes) -> bool:
    return bool(_MEMBER_KEY.search(body) and _LOGIN_KEY.search(body))


def _requests(opening: Opening) -> Iterator[tuple[bytes, bytes]]:
    """Each one's target, and whatever follows its head."""
    for index, run in enumerate(opening.runs):
        # A stream that opens as something else merely quotes a request.
        if (index or opening.half.late or REQUEST_LINE.match(run)) and b" HTTP/1." in run:
            for line in REQUEST_LINE.finditer(run):
                head = END_OF_HEAD.search(run, line.start()) if line[1] != b"GET" else None
                yield line[2], run[head.end() : head.end() + LOOKED_AT] if head else b""


def _readable(raw: bytes) -> bytes:
    """With the start of what gzip holds. A chunk's size may stand before that, or cut it short."""
    if (start := raw.find(_GZIP)) < 0:
        return raw
    inflater, text = zlib.decompressobj(zlib.MAX_WBITS | 16), b""
    try:
        for position in range(start, min(len(raw), start + 2048), 64):
            text += inflater.decompress(raw[position : position + 64], 1024)
            if inflater.unconsumed_tail or inflater.eof:
                break
    except zlib.error:
        pass
    return text or raw
