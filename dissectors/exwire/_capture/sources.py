"""Turn the inputs that a user names into sources of packets."""

import heapq
import os
import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from itertools import chain
from typing import Protocol

from exwire._capture.files import STANDARD_INPUT, CaptureFile, NotACaptureError
from exwire._capture.packet import Packet
from exwire._errors import InputError, UsageError
from exwire._printable import printable

_MERGED_BATCH = 256


class Source(Protocol):
    """Packets that are read as one capture."""

    name: str
    #: The bytes to read, if known.
    size: int | None

    @property
    def position(self) -> int: ...

    @property
    def damage(self) -> list[str]: ...

    def __iter__(self) -> Iterator[list[Packet]]: ...


class DeferredFile:
    """A file that was found readable, and is opened again only when its turn comes.

    A folder can hold more files than a process may keep open. A file that is no capture may still
    be one of the exchanges', which `Run` finds out; asked for packets, it raises `InputError`.
    """

    def __init__(self, path: str, folder: str | None = None, name: str = "") -> None:
        self.path = path
        #: The folder that the user named, if the file was only found there.
        self.folder = folder
        self._capture = CaptureFile(path, any_kind=True, name=name)
        self.refusal = self._capture.refusal
        self.name, self.size = self._capture.name, self._capture.size
        self.reopens = self.size is not None and path != STANDARD_INPUT
        #: The time of the first packet, where that can be seen without using up a pipe.
        self.start = 0
        self._begun = False
        if self.reopens:
            batches = iter(() if self.refusal else self._capture)
            self.start = next((batch[0][1] for batch in batches if batch), 0)
            self._capture.close()
            self._capture.head = b""

    def __reduce__(self) -> tuple[object, ...]:
        """Another process opens the file for itself, perhaps from another working folder."""
        return DeferredFile, (os.path.abspath(self.path), None, self.name)

    @property
    def position(self) -> int:
        return self._capture.position if self._begun else 0

    @property
    def damage(self) -> list[str]:
        return self._capture.damage if self._begun else []

    @property
    def secrets(self) -> list[bytes]:
        return self._capture.secrets if self._begun else []

    def __iter__(self) -> Iterator[list[Packet]]:
        return iter(self._begin())

    def content(self) -> Iterator[bytes]:
        return self._begin().content()

    def head(self) -> bytes:
        if not self.reopens:
            return self._capture.head
        with closing(CaptureFile(self.path, any_kind=True)) as file:
            return file.head

    def _begin(self) -> CaptureFile:
        if self.reopens:
            self._capture = CaptureFile(self.path, any_kind=True, name=self.name)
        self._begun = True
        return self._capture


class Merged:
    """Several captures in the order of their times, numbered as `mergecap` would."""

    def __init__(self, files: Sequence[DeferredFile]) -> None:
        self._files = sorted(files, key=lambda file: file.start)
        self.name = f"{self._files[0].name} and {len(files) - 1} more"
        sizes = [file.size for file in files if file.size is not None]
        self.size = sum(sizes) if len(sizes) == len(files) else None

    @property
    def position(self) -> int:
        return sum(file.position for file in self._files)

    @property
    def damage(self) -> list[str]:
        return [text for file in self._files for text in file.damage]

    @property
    def secrets(self) -> list[bytes]:
        return [log for file in self._files for log in file.secrets]

    def __iter__(self) -> Iterator[list[Packet]]:
        batch: list[Packet] = []
        for number, (_, time, link_type, data, wire_size) in enumerate(self._packets(), 1):
            batch.append((number, time, link_type, data, wire_size))
            if len(batch) == _MERGED_BATCH:
                yield batch
                batch = []
        yield batch

    def _packets(self) -> Iterator[Packet]:
        waiting = deque(enumerate(self._files))
        heads: list[tuple[int, int, Packet, Iterator[Packet]]] = []
        while waiting or heads:
            if waiting and (not heads or waiting[0][1].start < heads[0][0]):
                rank, file = waiting.popleft()
                packets: Iterator[Packet] = chain.from_iterable(file)
            else:
                _, rank, packet, packets = heapq.heappop(heads)
                yield packet
            if following := next(packets, None):
                heapq.heappush(heads, (following[1], rank, following, packets))


def open_sources(inputs: Iterable[str | os.PathLike[str]], *, merge: bool = False) -> list[Source]:
    """Check every input before any is analysed, so that a typo costs no waiting."""
    paths = [os.fspath(path) for path in inputs]
    if not paths:
        raise UsageError("name a capture, a folder, or - for standard input")
    if paths.count(STANDARD_INPUT) > 1:
        raise UsageError("standard input can be read only once")
    files = [
        file for path in paths for file in (_folder(path) if os.path.isdir(path) else [DeferredFile(path)])
    ]
    captures = [file for file in files if not file.refusal]
    if merge and len(captures) > 1:
        return [Merged(captures), *(file for file in files if file.refusal)]
    return list(files)


def empty_folder(path: str) -> InputError:
    return InputError(f"{printable(path)} holds no pcap or pcapng capture, and none of the exchanges' files")


def _folder(path: str) -> list[DeferredFile]:
    def refuse(error: OSError) -> None:
        raise InputError(f"{printable(str(error.filename))}: {error.strerror}")

    files = []
    for folder, subfolders, names in os.walk(path, onerror=refuse):
        subfolders[:] = sorted(name for name in subfolders if not name.startswith("."))
        for name in sorted(names, key=_natural):
            member = os.path.join(folder, name)
            try:
                if os.path.isfile(member) and not name.startswith("."):
                    files.append(DeferredFile(member, path))
            except NotACaptureError:
                continue
    if not files:
        raise empty_folder(path)
    return files


def _natural(name: str) -> str:
    """tcpdump numbers its rotations without padding, and 10 must follow 9."""
    return re.sub("[0-9]+", lambda number: number[0].zfill(20), name)
