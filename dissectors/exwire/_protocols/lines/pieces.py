"""Make a message of one line or record, whatever is wrong with it."""

from exwire._analysis.message import Message
from exwire._analysis.message_faults import direction_fault, unknown_fault
from exwire._analysis.plan import plans_for
from exwire._analysis.session import Session
from exwire._description.layout import EXCHANGE, Layout, Side
from exwire._protocols.lines.columns import CODE, UNKNOWN
from exwire._protocols.lines.widths import width_fault


def read_piece(
    session: Session, sender: Side, layout: Layout | None, piece: bytes, frame: int, time: int
) -> Message:
    """Count the message, and report a wrong code, sender or width."""
    message = Message(session, sender, layout or UNKNOWN, piece, frame, time)
    if layout is None:
        code = piece[: CODE.size]
        message.distrust(CODE.size if code.isdigit() and len(code) == CODE.size else 0)
        session.report(unknown_fault(message))
    elif layout.sender != sender:
        # A logon under its reply's code would be read by the wrong columns.
        message.distrust(len(piece) if len(piece) == layout.size else CODE.size)
        session.report(direction_fault(message))
    elif len(piece) != layout.size:
        checker = plans_for(session.protocol, session.context.options.settings)[layout].checker
        fault = width_fault(message, checker)
        # A reply that repeats the client's wide characters is no second fault.
        if not (fault.cause == "multibyte-text" and sender == EXCHANGE and session.client_made(fault.cause)):
            session.report(fault)
    return message
