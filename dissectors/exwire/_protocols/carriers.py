"""Connections of no exchange's protocol that may still carry one: TLS, FTP and other HTTP."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

from exwire._analysis.finding import Finding
from exwire._analysis.recognition import Probe
from exwire._analysis.session import Session
from exwire._capture.connection import Connection
from exwire._capture.flows import Endpoint
from exwire._description.protocol import Protocol
from exwire._description.rules import RULES
from exwire._options import Options
from exwire._protocols.http.watch import Watch
from exwire._wording import counted

if TYPE_CHECKING:
    from exwire._protocols.ftp.control import Ftp
    from exwire._tls.tunnels import Tunnels

_CLIENT_HELLO = re.compile(rb"\x16\x03...\x01", re.DOTALL)
_TABLE_OR_WORKBOOK = re.compile(rb"PK\x03\x04|\xd0\xcf\x11\xe0|[^\0\n,|]{0,80}[,|][^\0\n,|]{0,80}[,|]")
#: A response after which nothing of an exchange's is likely to follow.
_LAST_OR_LARGE = re.compile(rb"onnection: close|ength: [0-9]{5}")


class Carriers:
    def __init__(
        self,
        options: Options,
        probe: Callable[[Connection], Probe],
        open_session: Callable[[Protocol, Endpoint, Endpoint, int], Session],
    ) -> None:
        self._key_file = options.tls_keylog
        self._probe, self._open_session = probe, open_session
        #: The connections that held nothing of an exchange's, by what they did hold.
        self.others: Counter[str] = Counter()
        self._ftp: Ftp | None = None
        self._tunnels: Tunnels | None = None
        self._secrets: Sequence[bytes] = ()

    @property
    def waiting_since(self) -> int | None:
        return self._tunnels.waiting_since if self._tunnels else None

    def learn_secrets(self, key_logs: Sequence[bytes]) -> None:
        self._secrets = key_logs

    def claim(self, connection: Connection) -> bool:
        """Take a new connection, if FTP has announced it."""
        return self._ftp is not None and self._ftp.claim(connection)

    def take(self, probe: Probe) -> None:
        """Take a connection that no dissector has claimed."""
        content, connection = probe.content, probe.connection
        if (content == "TLS" and self._decrypt(probe)) or (
            content == "unrecognised" and self._keep_for_ftp(probe)
        ):
            return
        self._count(content)
        if content == "FTP":
            self._follow_ftp(probe)
        elif not (content == "HTTP" and self._watch(probe)):
            connection.ignore()

    def relieve(self) -> None:
        if self._tunnels:
            self._tunnels.relieve()

    def tick(self, time: int) -> None:
        if self._tunnels:
            self._tunnels.tick(time)

    def finish(self) -> None:
        if self._tunnels:
            self._tunnels.finish()

    def locked(self, *, found_sessions: bool) -> Iterator[Finding]:
        """What kept TLS from being read. Beside exchange traffic, TLS that nobody asked about is noise."""
        failures = self._tunnels.failures.copy() if self._tunnels else Counter()
        if self._key_file or self._secrets:
            failures["no-keylog", "the capture lacks the start of the handshake"] += self.others["TLS"] - (
                self._tunnels.locked if self._tunnels else 0
            )
        elif not found_sessions:
            failures["no-keylog", "no key log was given"] += self.others["TLS"]
        for (cause, reason), count in (+failures).items():
            text = f"{counted(count, 'TLS connection')} could not be read: {reason}."
            yield Finding(RULES["capture.encrypted"], text, "capture", cause=cause or None)

    def _count(self, content: str) -> None:
        self.others[content] += 1

    def _decrypt(self, probe: Probe) -> bool:
        if not (self._key_file or self._secrets):
            return False
        client = next((each for each in probe.openings if _CLIENT_HELLO.match(each.runs[0])), None)
        if client is None:
            return False
        if self._tunnels is None:
            from exwire._tls.tunnels import Tunnels

            self._tunnels = Tunnels(
                self._key_file, lambda: self._secrets, self._probe, lambda: self._count("TLS")
            )
        self._tunnels.follow(probe.connection, client.half)
        probe.replay()
        return True

    def _all_ftp(self) -> Ftp:
        if self._ftp is None:
            from exwire._protocols.ftp.control import Ftp
            from exwire._protocols.ftp.transfer import Host

            self._ftp = Ftp(Host(self._open_session, self.others))
        return self._ftp

    def _keep_for_ftp(self, probe: Probe) -> bool:
        connection, sent = probe.connection, [each.runs[0] for each in probe.openings if any(each.runs)]
        if not self.claim(connection):
            if not (connection.opener and len(sent) == 1 and _TABLE_OR_WORKBOOK.match(sent[0])):
                return False
            self._all_ftp().keep(connection, connection.opener)
        probe.replay()
        return True

    def _follow_ftp(self, probe: Probe) -> None:
        first, second = probe.openings
        replies_first = first.runs[0][:3].isdigit() or second.runs[0][:3].isalpha()
        self._all_ftp().follow(probe.connection, (second if replies_first else first).half)
        probe.replay()

    def _watch(self, probe: Probe) -> bool:
        client, server = probe.openings
        if client.runs[0].startswith(b"HTTP/"):
            client, server = server, client
        patience = probe.patience - probe.size
        if patience <= 0 or _LAST_OR_LARGE.search(server.runs[0], 0, 1024):
            return False
        Watch(client.half, self._look_again, patience)
        return True

    def _look_again(self, connection: Connection, patience: int) -> None:
        self.others["HTTP"] -= 1
        self._probe(connection).patience = patience
