"""Which requests a client has tried, and how they fared."""

from dataclasses import dataclass

from exwire._analysis.message import Message
from exwire._description.protocol import Protocol
from exwire._sandbox.desk import Objection


@dataclass(slots=True)
class Tally:
    code: int | None
    name: str
    sent: int = 0
    passed: int = 0
    #: Why the last one failed that did.
    reason: str = ""


class Coverage:
    def __init__(self, protocol: Protocol) -> None:
        self.requests = {each.code: Tally(each.code, each.name) for each in protocol.layouts if each.replies}
        self.others = Tally(None, "Not a request")

    def count(self, request: Message, objection: Objection | None) -> None:
        tally = self.requests.get(request.layout.code, self.others)
        tally.sent += 1
        if objection:
            tally.reason = objection.text
        else:
            tally.passed += 1

    @property
    def failures(self) -> int:
        return sum(tally.sent - tally.passed for tally in (*self.requests.values(), self.others))
