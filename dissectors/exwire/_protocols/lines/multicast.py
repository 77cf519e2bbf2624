"""Read iBBS's demand figures from UDP."""

import re
from collections import OrderedDict
from collections.abc import Callable
from ipaddress import ip_address

from exwire import _limits
from exwire._analysis.field_faults import report_field_faults
from exwire._analysis.finding import Finding
from exwire._analysis.plan import plans_for
from exwire._analysis.session import Session
from exwire._capture.flows import Endpoint, endpoints
from exwire._description.layout import EXCHANGE, Layout
from exwire._description.protocol import Protocol
from exwire._description.rules import RULES
from exwire._protocols.ibbs import MULTICAST
from exwire._protocols.lines.catalogue import catalogue
from exwire._protocols.lines.columns import CODE, SEPARATOR
from exwire._protocols.lines.pieces import read_piece

_CATALOGUE = catalogue(MULTICAST)
_PADDED_TEXT = re.compile(rb"[ -~]{8,}   [ -~]*")


class Multicast:
    def __init__(self, open_session: Callable[[Protocol, Endpoint, Endpoint, int], Session]) -> None:
        self._open_session = open_session
        self._sessions: OrderedDict[bytes, Session] = OrderedDict()
        #: Datagrams that were something else.
        self.others = 0

    def datagram(self, key: bytes, payload: bytes, cut: int, frame: int, time: int) -> None:
        session = self._sessions.get(key)
        if session is None:
            if payload[: CODE.size] not in _CATALOGUE.by_code or not _is_ours(key, payload):
                self.others += 1
                return
            if len(self._sessions) >= _limits.OPEN_CONNECTIONS:
                self._sessions.popitem(last=False)[1].end()
            source, group = endpoints(key)
            session = self._sessions[key] = self._open_session(MULTICAST, group, source, frame)
        lines = [line.removesuffix(b"\r").split(SEPARATOR) for line in payload.split(b"\n")]
        if cut:
            lines[-1].pop()
            if not session.reported("capture.snaplen"):
                text = "The capture cut datagrams short."
                session.report(Finding(RULES["capture.snaplen"], text, "capture", frame=frame))
        for records in lines:
            if not _read_line(session, records, frame, time):
                return

    def finish(self) -> None:
        while self._sessions:
            self._sessions.popitem(last=False)[1].end()


def _is_ours(key: bytes, payload: bytes) -> bool:
    first = re.split(rb"\r?\n|" + SEPARATOR, payload)[0]
    to_a_group = ip_address(endpoints(key)[1].address).is_multicast
    return bool(_CATALOGUE.fitting(first) or (to_a_group and _PADDED_TEXT.fullmatch(first)))


def _read_line(session: Session, records: list[bytes], frame: int, time: int) -> bool:
    """False if the rest of the datagram is noise."""
    plans = plans_for(MULTICAST, session.context.options.settings)
    layout: Layout | None = None
    for record in filter(None, records):
        layout = (
            _CATALOGUE.fitting(record, layout)
            or _CATALOGUE.nearest(record)
            or _CATALOGUE.nearest(record, layout)
        )
        message = read_piece(session, EXCHANGE, layout, record, frame, time)
        if layout is None:
            return record[: CODE.size].isdigit()
        if message.trusted is None and not plans[layout].checker.proves(record):
            report_field_faults(message, plans[layout].checker)
    return True
