"""A capture program for machines with neither tcpdump nor dumpcap. Arguments: interface, filter."""

import logging
import socket
import struct
import sys
import threading
import time
from contextlib import suppress
from typing import Any

from exwire._capture.writer import SNAP_LENGTH
from exwire._limits import SECOND
from exwire._live import limits
from exwire._live.outlet import Outlet, when_input_ends

_SOL_PACKET, _PACKET_STATISTICS, _SO_RCVBUFFORCE = 263, 6, 33


def _open(interface: str, capture_filter: str) -> tuple[Any, dict[Any, int]]:
    """The socket, and the link type of each first layer."""
    logging.getLogger("scapy").setLevel(logging.CRITICAL)
    import scapy.layers.inet6  # noqa: F401
    from scapy.config import conf

    # Loopback shows each packet leaving and arriving, and only this socket leaves out the first.
    looped = sys.platform == "linux" and interface == conf.loopback_name
    opener = conf.L2socket if looped else conf.L2listen
    listener = opener(iface=interface, filter=capture_filter or None)
    if sys.platform == "linux":
        for option in (socket.SO_RCVBUF, _SO_RCVBUFFORCE):
            with suppress(OSError):
                listener.ins.setsockopt(socket.SOL_SOCKET, option, limits.CAPTURE_BUFFER_BYTES)
    return listener, conf.l2types.layer2num


def _new_drops(listener: Any) -> int:
    """scapy itself drops in silence, but Linux counts."""
    if sys.platform != "linux":
        return 0
    return int(struct.unpack("II", listener.ins.getsockopt(_SOL_PACKET, _PACKET_STATISTICS, 8))[1])


def main(interface: str, capture_filter: str) -> None:
    ended = threading.Event()
    when_input_ends(ended.set)
    listener, link_types = _open(interface, capture_filter)
    # Until its filter and buffer were set, the socket overflowed with packets that nobody wanted.
    _new_drops(listener)
    outlet = Outlet()
    outlet.ready(interface)
    try:
        while not ended.is_set():
            if listener.select([listener], limits.POLL):
                layer, data, seconds = listener.recv_raw(SNAP_LENGTH)
                if data:
                    moment = int(float(seconds) * SECOND) if seconds else time.time_ns()
                    outlet.send((0, moment, link_types[layer], data, len(data)))
            outlet.lost_upstream += _new_drops(listener)
    finally:
        outlet.close()
        listener.close()


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except Exception as error:
        sys.exit(f"scapy: {error}")
