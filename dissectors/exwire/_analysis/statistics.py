"""Counts and latencies over a capture, in bounded memory."""

import math
from collections import Counter
from typing import Any

from exwire._analysis.message import Message
from exwire._analysis.session import Ended, Event

#: Latencies are kept to this many digits, which bounds the distinct values.
_DIGITS = 3


class Statistics:
    def __init__(self) -> None:
        self._messages: Counter[tuple[str, int | None, str, str]] = Counter()
        self._refusals: Counter[tuple[str, int | None, str | None]] = Counter()
        self._latencies: dict[tuple[str, int | None, str], Counter[int]] = {}
        self._longest: dict[tuple[str, int | None, str], int] = {}
        self._stalled = 0

    def add(self, event: Event) -> None:
        if isinstance(event, Message):
            self._add_message(event)
        elif isinstance(event, Ended):
            self._stalled += event.session.stalled

    def merge(self, other: "Statistics") -> None:
        self._messages += other._messages
        self._refusals += other._refusals
        for key, counts in other._latencies.items():
            self._latencies.setdefault(key, Counter()).update(counts)
            self._longest[key] = max(self._longest.get(key, 0), other._longest[key])
        self._stalled += other._stalled

    def _add_message(self, message: Message) -> None:
        protocol = message.session.protocol
        self._messages[protocol.name, message.layout.code, message.layout.name, message.sender] += 1
        if message.refused:
            status = message.value(protocol.status_field)
            code = status if isinstance(status, int) and status else None
            known = protocol.error_codes.get(code or 0)
            self._refusals[protocol.name, code, known.meaning if known else None] += 1
        if (latency := message.latency) is not None and message.request:
            key = protocol.name, message.request.layout.code, message.request.layout.name
            self._latencies.setdefault(key, Counter())[round(latency, _DIGITS - len(str(latency)))] += 1
            self._longest[key] = max(self._longest.get(key, 0), latency)

    def as_json(self) -> dict[str, Any]:
        """Times are in seconds."""
        every: Counter[int] = sum(self._latencies.values(), Counter())
        return {
            "messages": [
                {"protocol": protocol, "code": code, "name": name, "from": sender, "count": count}
                for (protocol, code, name, sender), count in self._messages.most_common()
            ],
            "rejections": [
                {"protocol": protocol, "code": code, "meaning": meaning, "count": count}
                for (protocol, code, meaning), count in self._refusals.most_common()
            ],
            "latency": _spread(every, max(self._longest.values())) if every else None,
            "latency_by_request": [
                {"protocol": key[0], "code": key[1], "name": key[2], **_spread(counts, self._longest[key])}
                for key, counts in self._latencies.items()
            ],
            "stalled": self._stalled / 1e9,
        }


def _spread(counts: Counter[int], longest: int) -> dict[str, Any]:
    median, p99 = (min(_percentile(counts, share), longest) / 1e9 for share in (0.5, 0.99))
    return {"replies": counts.total(), "median": median, "p99": p99, "maximum": longest / 1e9}


def _percentile(counts: Counter[int], share: float) -> int:
    """By nearest rank, so that it is a latency that occurred."""
    rank = math.ceil(counts.total() * share)
    for latency in sorted(counts):
        rank -= counts[latency]
        if rank <= 0:
            break
    return latency
