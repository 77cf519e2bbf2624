"""What IML and iBBS add to the common conversation: they can be mistaken for each other."""

from exwire._analysis.conversation import Conversation
from exwire._analysis.finding import Finding
from exwire._analysis.session import Session
from exwire._description.layout import EXCHANGE, Side
from exwire._description.rules import RULES


class LineConversation(Conversation):
    def __init__(self, session: Session, *, named: bool) -> None:
        super().__init__(session)
        #: Whether nothing but heartbeats has been seen, and the user named no protocol.
        self.undecided = not named
        #: Whether the exchange may have sent a heartbeat request for the client to answer.
        self.pinged = False

    def lost(self, side: Side) -> None:
        super().lost(side)
        self.pinged |= side == EXCHANGE

    def finish(self, time: int, heard: int) -> None:
        super().finish(time, heard)
        if self.undecided and self.session.messages:
            text = "Only heartbeats were seen, which IML and iBBS share: this could be either."
            self.session.report(Finding(RULES["capture.ambiguous"], text, "capture"))
