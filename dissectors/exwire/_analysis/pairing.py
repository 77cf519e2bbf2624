"""Pair replies with requests, however many are in flight and in whatever order."""

from collections.abc import Hashable, Iterator
from itertools import islice

from exwire import _limits
from exwire._analysis.message import Message

#: How many waiting requests a reply is compared with when none matches it byte for byte.
_CANDIDATES = 64


def comparable(message: Message, name: str) -> str:
    """A value without the padding and case that the two sides may differ in. Zero is empty."""
    value = message.value(name)
    return "" if value is None else str(value).upper().lstrip("0")


class PendingRequests:
    def __init__(self) -> None:
        #: By the request's code and the bytes that a reply will repeat.
        self.waiting: dict[Hashable, list[Message]] = {}
        self.count = 0

    def __iter__(self) -> Iterator[Message]:
        """The oldest first."""
        requests = (request for twins in self.waiting.values() for request in twins)
        return iter(sorted(requests, key=lambda request: request.number))

    def add(self, key: Hashable, request: Message) -> None:
        self.count += 1
        self.waiting.setdefault(key, []).append(request)
        if self.count > _limits.PENDING_REQUESTS:
            self._forget_older_half()

    def take(self, key: Hashable) -> Message | None:
        twins = self.waiting.get(key)
        if twins is None:
            return None
        self.count -= 1
        return self.waiting.pop(key)[0] if len(twins) == 1 else twins.pop(0)

    def take_closest(self, reply: Message, code: int | None, *, exact: bool) -> Message | None:
        """The oldest request of this code, or of any, that agrees most with the reply.

        With `exact`, one that disagrees in any field is passed over: the true request may be lost.
        """
        best_key, best_score = None, None
        suitable = (item for item in self.waiting.items() if code in (None, item[1][0].layout.code))
        for key, (request, *_) in islice(suitable, _CANDIDATES):
            agrees = _agreement(request, reply)
            if False in (agrees if exact else agrees[:1]):
                continue
            score = agrees.count(True) - agrees.count(False)
            if best_score is None or score > best_score:
                best_key, best_score = key, score
        return None if best_score is None else self.take(best_key)

    def awaits(self, code: int | None) -> bool:
        return any(twins[0].layout.code == code for twins in self.waiting.values())

    def take_until(self, time: int) -> list[Message]:
        """Those sent at or before a time."""
        old = [request for request in self if request.time <= time]
        if old:
            kept = (
                (key, [each for each in twins if each.time > time]) for key, twins in self.waiting.items()
            )
            self.waiting = {key: twins for key, twins in kept if twins}
            self.count -= len(old)
        return old

    def absorb(self, other: "PendingRequests") -> None:
        for key, twins in other.waiting.items():
            self.waiting.setdefault(key, []).extend(twins)
        self.count += other.count
        other.clear()
        if self.count > _limits.PENDING_REQUESTS:
            self._forget_older_half()

    def _forget_older_half(self) -> None:
        self.take_until(sorted(request.time for request in self)[self.count // 2])

    def clear(self) -> None:
        self.waiting.clear()
        self.count = 0


def _agreement(request: Message, reply: Message) -> list[bool | None]:
    """For each echoed field, whether the two agree; None where either leaves it empty."""
    pairs = ((comparable(request, name), comparable(reply, name)) for name in request.layout.echoes)
    return [sent == echoed if sent and echoed else None for sent, echoed in pairs]
