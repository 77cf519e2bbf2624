"""Read an FTP control connection, to learn which connection carries which file.

Nothing that is read here becomes a message, so the password is never kept, and cannot be shown.
"""

from __future__ import annotations

import re
from collections.abc import Callable

from exwire import _limits
from exwire._analysis.session import Recent
from exwire._capture.connection import Connection, Half
from exwire._capture.flows import Endpoint, endpoints
from exwire._description.codecs import as_text
from exwire._printable import printable
from exwire._protocols.ftp.transfer import Host, Transfer

_SIX_NUMBERS = re.compile(rb"(?:\d{1,3}, ?){4}(\d{1,3}), ?(\d{1,3})")
_EXTENDED_PORT = re.compile(rb"\|(\d{1,5})\|\)?\.?\s*\Z")
_FINAL_REPLY = re.compile(rb"([1-5][0-9]{2})(?: |\Z)")
_FILE_COMMANDS = (b"RETR", b"STOR", b"STOU", b"APPE")
_LISTINGS = (b"LIST", b"NLST", b"MLSD")


class Ftp:
    """All the FTP of one capture."""

    def __init__(self, host: Host) -> None:
        self.host = host
        #: By the address and port at which a data connection is awaited.
        self.awaited: Recent[Transfer] = Recent()
        self._unannounced: dict[Endpoint, Transfer] = {}

    def follow(self, connection: Connection, from_client: Half) -> None:
        _Control(self, connection, from_client)

    def claim(self, connection: Connection) -> bool:
        """Take a connection, if it is one that a control connection announced."""
        for half in connection.halves if self.awaited else ():
            if transfer := self.awaited.pop(endpoints(half.key)[1], None):
                transfer.attach(connection, half)
                return True
        return False

    def keep(self, connection: Connection, opener: Half) -> None:
        """Take a connection that may yet be announced.

        A control connection that began before the capture is read late, after a wait for its start.
        """
        if len(self._unannounced) >= _limits.UNANNOUNCED_TRANSFERS:
            self._unannounced.pop(next(iter(self._unannounced))).drop()
        listener = endpoints(opener.key)[1]
        if replaced := self._unannounced.pop(listener, None):
            replaced.drop()
        transfer = self._unannounced[listener] = Transfer(self.host)
        transfer.attach(connection, opener)

    def announce(self, listener: Endpoint, *, passive: bool, late: bool) -> Transfer:
        transfer = self._unannounced.pop(listener, None) if late else None
        transfer = transfer or self.awaited.remember(listener, Transfer(self.host))
        transfer.announced(passive=passive)
        return transfer


class _Control:
    def __init__(self, ftp: Ftp, connection: Connection, from_client: Half) -> None:
        self._ftp = ftp
        self._connection = connection
        self._client, self._server = endpoints(from_client.key)
        self._user: str | None = None
        self._resumes = False
        #: The transfer whose port is announced, and the one whose command awaits its final reply.
        self._next: Transfer | None = None
        self._running: Transfer | None = None
        connection.observer = self
        from_client.reader, from_client.peer.reader = _Lines(self._command), _Lines(self._reply)

    def tick(self, time: int) -> None:
        pass

    def finish(self, time: int) -> None:
        self._abandon()

    def _command(self, line: bytes) -> None:
        verb, _, argument = line.partition(b" ")
        verb = verb.upper()
        if verb == b"USER":
            self._user = printable(as_text(argument)[:64])
        elif verb in (b"PORT", b"EPRT"):
            self._announce(argument, passive=False)
        elif verb == b"REST":
            self._resumes = bool(argument.strip(b"0 "))
        elif verb in (*_FILE_COMMANDS, *_LISTINGS) and self._next:
            if self._running:
                self._running.concluded(None)
            self._running, self._next = self._next, None
            name = re.split(r"[/\\]", as_text(argument))[-1] if verb in _FILE_COMMANDS else None
            self._running.named(name, self._user, from_start=not self._resumes and verb != b"APPE")
            self._resumes = False

    def _reply(self, line: bytes) -> None:
        if not (reply := _FINAL_REPLY.match(line)):
            return
        code = int(reply[1])
        if code in (227, 229):
            self._announce(line, passive=True)
        elif code == 234:
            # All that follows is TLS.
            self._abandon()
            self._connection.ignore()
        elif self._running and (code in (226, 250) or code >= 400):
            self._running.concluded(code < 400)
            self._running = None

    def _announce(self, text: bytes, *, passive: bool) -> None:
        """The address that is announced may lie behind NAT, so that of this connection is taken."""
        if numbers := _SIX_NUMBERS.search(text):
            port = int(numbers[1]) * 256 + int(numbers[2])
        elif extended := _EXTENDED_PORT.search(text):
            port = int(extended[1])
        else:
            return
        if self._next:
            self._next.concluded(None)
        listener = (self._server if passive else self._client)._replace(port=port)
        late = any(half.late for half in self._connection.halves)
        self._next = self._ftp.announce(listener, passive=passive, late=late)

    def _abandon(self) -> None:
        for transfer in filter(None, (self._running, self._next)):
            transfer.concluded(None)
        self._running = self._next = None


class _Lines:
    def __init__(self, on_line: Callable[[bytes], None]) -> None:
        self._on_line = on_line
        self._rest = b""

    def feed(self, chunk: bytes, frame: int, time: int) -> None:
        *lines, rest = (self._rest + chunk).split(b"\n")
        self._rest = rest[: _limits.LINE_BYTES]
        for line in lines:
            self._on_line(line.rstrip(b"\r"))

    def gap(self, size: int, frame: int, time: int, *, cut: bool) -> None:
        self._rest = b""

    def close(self, frame: int, time: int, *, reset: bool) -> None:
        pass
