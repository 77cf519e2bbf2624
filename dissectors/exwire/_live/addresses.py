"""HOST:PORT as a user writes it, and the sockets for it."""

import errno
import os
import socket
from ipaddress import ip_address
from typing import Any, NamedTuple

from exwire._capture.flows import Endpoint
from exwire._errors import UsageError

LOOPBACK = "127.0.0.1"
_LAST_PORT = 65535
_BACKLOG = 1024


class Address(NamedTuple):
    host: str
    port: int

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def parse_address(text: str) -> Address:
    """Without a host, the address is on loopback."""
    host, _, port = text.strip().rpartition(":")
    bracketed = host.startswith("[") and host.endswith("]")
    if not (port.isascii() and port.isdigit() and len(port) <= 5 and int(port) <= _LAST_PORT) or (
        ":" in host and not bracketed
    ):
        raise UsageError(f"{text!r} is not HOST:PORT, such as 127.0.0.1:9601 or [::1]:9601")
    return Address((host[1:-1] if bracketed else host) or LOOPBACK, int(port))


def resolve(address: Address) -> list[tuple[socket.AddressFamily, Any]]:
    try:
        found = socket.getaddrinfo(*address, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        raise UsageError(f"cannot find the host {address.host!r}") from None
    return [(family, where) for family, _, _, _, where in found]


def listen(address: Address) -> socket.socket:
    # A name such as localhost has both kinds of address, and more clients can reach the IPv4 one.
    family, where = min(resolve(address), key=lambda each: each[0] != socket.AF_INET)
    try:
        listener = socket.create_server(where, family=family, backlog=_BACKLOG)
    except OSError as error:
        advice = "; choose another port with --listen" if error.errno == errno.EADDRINUSE else ""
        raise UsageError(f"cannot listen on {address}: {reason(error)}{advice}") from None
    listener.setblocking(False)
    return listener


def address_of(where: Any) -> Address:
    return Address(*where[:2])


def endpoints_of(client: Any, exchange: Any) -> tuple[Endpoint, Endpoint]:
    """Two socket addresses as one packet can carry them: if either is IPv6, both are."""
    hosts = [ip_address(where[0].partition("%")[0]).packed for where in (client, exchange)]
    if len(hosts[0]) != len(hosts[1]):
        hosts = [host if len(host) == 16 else bytes(10) + b"\xff\xff" + host for host in hosts]
    return Endpoint(hosts[0], client[1]), Endpoint(hosts[1], exchange[1])


def reason(error: OSError) -> str:
    return os.strerror(error.errno).lower() if error.errno else "no answer"
