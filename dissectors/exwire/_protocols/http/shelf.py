"""Bound the memory of one capture's HTTP bodies.

A message lives on in its session and its findings, and a megabyte of gzip can hold a gigabyte. So
only the latest large bodies stay as they are. The others are compressed until they are next read.
"""

from __future__ import annotations

import weakref
from collections import deque
from typing import TYPE_CHECKING

from exwire import _limits
from exwire._analysis.session import Context

if TYPE_CHECKING:
    from exwire._protocols.http.message import HttpMessage

_SMALL = 4096
#: What is parsed of a body can be far larger than a short body.
_LEAST_COST = _limits.MEBIBYTE


class Shelf:
    def __init__(self) -> None:
        #: The bytes, as sent, of the bodies that have begun and not ended.
        self.arriving = 0
        self._open: deque[tuple[weakref.ref[HttpMessage], int]] = deque()
        self._cost = 0

    def add(self, message: HttpMessage, size: int) -> None:
        if size < _SMALL:
            return
        self._open.append((weakref.ref(message), max(size, _LEAST_COST)))
        self._cost += self._open[-1][1]
        while self._cost > _limits.UNPACKED_BODY_BYTES and len(self._open) > 1:
            oldest, cost = self._open.popleft()
            self._cost -= cost
            if alive := oldest():
                alive.pack()


_SHELVES: weakref.WeakKeyDictionary[Context, Shelf] = weakref.WeakKeyDictionary()


def shelf_of(context: Context) -> Shelf:
    return _SHELVES.get(context) or _SHELVES.setdefault(context, Shelf())
