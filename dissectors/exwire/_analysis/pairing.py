"""Pair replies with requests, however many are in flight and in whatever order."""

from collections.abc import Hashable, Iterator
from itertools import islice

from exwire import _limits
from exwire._analysis.message import Message
from exwire._description.codecs import Value

#: How many waiting requests a reply is compared with when none matches it byte for byte.
_CANDIDATES = 64


def comparable(message: Message, name: str) -> str:
    return unpadded(message.value(name))


def unpadded(value: Value) -> str:
    """A value without the padding and case that the two sides may differ in. Zero is empty."""
    return "" if value is None else str(value).partition("\0")[0].upper().lstrip("0")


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

    def take(self, key: Hashable, reply: Message | None = None) -> Message | None:
        """The oldest with this key, unless the faults of one tell which the reply is for."""
        twins = self.waiting.get(key)
        if twins is None:
            return None
        self.count -= 1
        if len(twins) == 1:
            return self.waiting.pop(key)[0]
        return twins.pop(_likeliest(twins[:_CANDIDATES], reply) if reply else 0)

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
            score = agrees.count(True) - agrees.count(False) + _foresaw(request, reply)
            if best_score is None or score > best_score:
                best_key, best_score = key, score
        return None if best_score is None else self.take(best_key, reply)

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


def _likeliest(twins: list[Message], reply: Message) -> int:
    faulty = {finding.field for twin in twins for finding in twin.findings if finding.field}
    if not faulty:
        return 0
    repeated = {name: comparable(reply, name) for name in faulty if name in reply.layout}
    scores = [
        (_foresaw(twin, reply), sum(comparable(twin, name) == value for name, value in repeated.items()))
        for twin in twins
    ]
    return scores.index(max(scores))


def _foresaw(request: Message, reply: Message) -> bool:
    """Whether a fault of the request predicts the reply's error code."""
    status = reply.session.protocol.status_field
    return any(each.predicts and each.predicts == reply.value(status) for each in request.findings)


def _agreement(request: Message, reply: Message) -> list[bool | None]:
    """For each echoed field, whether the two agree; None where either leaves it empty."""
    pairs = ((comparable(request, name), comparable(reply, name)) for name in request.layout.echoes)
    return [sent == echoed if sent and echoed else None for sent, echoed in pairs]
