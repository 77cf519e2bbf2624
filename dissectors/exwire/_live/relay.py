"""The tap's relay, as a capture program. Arguments: pairs of a listening address and its target.

It is a process of its own, so that no analysis, screen or disk can delay a byte.
"""

import asyncio
import socket
import struct
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from exwire._capture.links import LINK_ETHERNET
from exwire._description.layout import CLIENT, EXCHANGE, Side
from exwire._errors import ExwireError, UsageError
from exwire._live import limits
from exwire._live.addresses import Address, address_of, listen, parse_address, reason, resolve
from exwire._live.outlet import Outlet, when_input_ends
from exwire._live.transcript import OTHER, Transcript
from exwire._synthetic.wire import Segment

_CHUNK = 65_536
_NO_LINGER = struct.pack("hh" if sys.platform == "win32" else "ii", 1, 0)


class Link:
    """One client and its connection to the target."""

    def __init__(
        self, client: socket.socket, target: socket.socket, transcript: Transcript, outlet: Outlet
    ) -> None:
        self._outlet = outlet
        self._sockets: dict[Side, socket.socket] = {CLIENT: client, EXCHANGE: target}
        self._transcript = transcript
        #: How each side's socket failed. It fails only once, to whichever call comes first.
        self._failures: dict[Side, OSError] = {}
        self._pumps: dict[Side, asyncio.Task[None]] = {}

    async def run(self, early_reset: OSError | None) -> OSError | None:
        """Relay until both sides are done. A failure other than a reset is returned."""
        if early_reset:
            self._failures[EXCHANGE] = early_reset
        self._pumps = {side: asyncio.create_task(self._pump(side)) for side in self._sockets}
        await asyncio.gather(*self._pumps.values(), return_exceptions=True)
        if not self._failures:
            return None
        side, error = next(iter(self._failures.items()))
        was_reset = isinstance(error, ConnectionError)
        if was_reset:
            self._transcript.reset(side)
        await _delivered(self._sockets[OTHER[side]])
        _arm_reset(self._sockets[OTHER[side]])
        return None if was_reset else error

    async def _pump(self, side: Side) -> None:
        loop, source = asyncio.get_running_loop(), self._sockets[side]
        try:
            while data := await loop.sock_recv(source, _CHUNK):
                if not await self._forward(side, data):
                    # The other pump still has to pass on what its side sent before it failed.
                    loop.call_later(limits.RESET_DRAIN, self._pumps[OTHER[side]].cancel)
                    return
                # A socket that is always ready would otherwise starve the rest.
                await asyncio.sleep(0)
        except OSError as error:
            self._failures.setdefault(side, error)
        if side in self._failures:
            self._pumps[OTHER[side]].cancel()
            return
        with suppress(OSError):
            self._sockets[OTHER[side]].shutdown(socket.SHUT_WR)
        self._transcript.shut_down(side)

    async def _forward(self, side: Side, data: bytes) -> bool:
        destination, sent = self._sockets[OTHER[side]], 0
        try:
            try:
                with suppress(BlockingIOError):
                    sent = destination.send(data)
            finally:
                # Before any wait, or the answer to the first part could be written down ahead of it.
                self._transcript.sent(side, data)
            if sent < len(data):
                await self._send_rest(destination, data[sent:])
        except OSError as error:
            self._failures.setdefault(OTHER[side], error)
            return False
        return True

    async def _send_rest(self, destination: socket.socket, data: bytes) -> None:
        """Meanwhile the sender is not read, and must not be blamed for a message that breaks off."""
        reminder = asyncio.create_task(self._tell_of_stall())
        try:
            await asyncio.get_running_loop().sock_sendall(destination, data)
        finally:
            reminder.cancel()

    async def _tell_of_stall(self) -> None:
        while True:
            await asyncio.sleep(limits.STALL)
            self._outlet.stalled()


class Route:
    def __init__(self, source: Address, target: Address) -> None:
        self._target = target
        self._candidates = resolve(target)
        self.listener = listen(source)
        self.address = address_of(self.listener.getsockname())
        everywhere = self.address.host in ("0.0.0.0", "::")
        own_hosts = ("127.0.0.1", "::1", self.address.host) if everywhere else (self.address.host,)
        if target.port == self.address.port and any(where[0] in own_hosts for _, where in self._candidates):
            raise UsageError(f"the tap would relay {target} to itself")
        self._links: set[asyncio.Task[None]] = set()

    async def serve(self, outlet: Outlet) -> None:
        while True:
            try:
                client, where = await asyncio.get_running_loop().sock_accept(self.listener)
            except ConnectionError:
                continue
            except OSError as error:
                outlet.note(f"Cannot take another client: {reason(error)}.")
                await asyncio.sleep(1)
                continue
            link = asyncio.create_task(self._relay(client, where, outlet))
            self._links.add(link)
            link.add_done_callback(self._links.discard)

    async def _relay(self, client: socket.socket, where: Any, outlet: Outlet) -> None:
        def write_down(segment: Segment) -> None:
            if outlet.full:
                outlet.shed()
            else:
                frame = segment.frame()
                outlet.send((0, segment.time, LINK_ETHERNET, frame, len(frame)))

        with client:
            try:
                target, reached, early_reset = await self._connect()
            except OSError as error:
                outlet.note(
                    f"Cannot reach {self._target}: {reason(error)}. The client {address_of(where)} was reset."
                )
                _arm_reset(client)
                return
            with target:
                for each in (client, target):
                    _tune(each)
                link = Link(client, target, Transcript(where, reached, write_down), outlet)
                if failure := await link.run(early_reset):
                    outlet.note(f"The connection of {address_of(where)} broke: {reason(failure)}.")

    async def _connect(self) -> tuple[socket.socket, Any, OSError | None]:
        failure = OSError()
        for family, where in self._candidates:
            target = socket.socket(family)
            target.setblocking(False)
            try:
                async with asyncio.timeout(limits.CONNECT):
                    await asyncio.get_running_loop().sock_connect(target, where)
                return target, where, None
            except (ConnectionResetError, BrokenPipeError) as error:
                # It accepted and hung up at once. What it sent first can still be read.
                return target, where, error
            except OSError as error:
                target.close()
                failure = error
        raise failure


def _tune(connection: socket.socket) -> None:
    """The ends' own keep-alives stop at the tap, so it has to notice a dead peer itself."""
    with suppress(OSError):
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
        # The figures that NSE asks of a client.
        for name, value in (("TCP_KEEPIDLE", 20), ("TCP_KEEPINTVL", 2), ("TCP_KEEPCNT", 5)):
            if option := getattr(socket, name, None):
                connection.setsockopt(socket.IPPROTO_TCP, option, value)


def _arm_reset(connection: socket.socket) -> None:
    with suppress(OSError):
        connection.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, _NO_LINGER)


async def _delivered(connection: socket.socket) -> None:
    """A reset discards what is still unsent, and that may be the reason for it."""
    if sys.platform != "linux":
        await asyncio.sleep(limits.POLL)
        return
    import fcntl
    import termios

    with suppress(OSError):
        async with asyncio.timeout(limits.RESET_DRAIN):
            while any(fcntl.ioctl(connection, termios.TIOCOUTQ, bytes(4))):
                # This raises once the peer has gone too.
                connection.getpeername()
                await asyncio.sleep(0.002)


def _allow_many_sockets() -> None:
    if sys.platform != "win32":
        import resource

        _, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        with suppress(OSError, ValueError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (65_536 if hard < 0 else min(hard, 65_536), hard))


async def _serve(routes: Sequence[Route], outlet: Outlet) -> None:
    loop, ended = asyncio.get_running_loop(), asyncio.Event()
    when_input_ends(lambda: loop.call_soon_threadsafe(ended.set))
    servers = [asyncio.create_task(route.serve(outlet)) for route in routes]
    outlet.ready(" ".join(str(route.address) for route in routes))
    await ended.wait()
    for server in servers:
        server.cancel()


def main(arguments: Sequence[str]) -> None:
    _allow_many_sockets()
    addresses = list(map(parse_address, arguments))
    routes = list(map(Route, addresses[::2], addresses[1::2]))
    outlet = Outlet()
    try:
        asyncio.run(_serve(routes, outlet))
    finally:
        outlet.close()


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except ExwireError as error:
        sys.exit(str(error))
