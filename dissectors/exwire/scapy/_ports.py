"""Tell scapy which ports carry which protocol."""

from collections.abc import Iterable
from typing import TypeAlias

from scapy.layers.inet import TCP, UDP
from scapy.packet import bind_bottom_up, bind_layers

from exwire._errors import UsageError
from exwire._sandbox.ports import PORTS
from exwire.scapy._lines import IBBS, IML
from exwire.scapy._nnf import NNF

Ports: TypeAlias = int | Iterable[int]


def bind_ports(nnf: Ports = (), iml: Ports = (), ibbs: Ports = (), *, ibbs_multicast: Ports = ()) -> None:
    """Dissect what goes to or from these ports. With none given, they are the sandboxes'."""
    if not any((nnf, iml, ibbs, ibbs_multicast)):
        nnf, iml, ibbs = PORTS["nnf"], PORTS["iml"], PORTS["ibbs"]
    wanted = ((TCP, NNF, nnf), (TCP, IML, iml), (TCP, IBBS, ibbs), (UDP, IBBS, ibbs_multicast))
    bindings = [(lower, upper, port) for lower, upper, ports in wanted for port in _checked(ports)]
    for lower, upper, port in bindings:
        # scapy takes the first binding that fits, so an earlier one would win.
        displaced = ({"sport": port}, {"dport": port})
        lower.payload_guess = [guess for guess in lower.payload_guess if guess[0] not in displaced]
        bind_bottom_up(lower, upper, sport=port)
        bind_layers(lower, upper, dport=port)


def _checked(ports: Ports) -> list[int]:
    listed = list(ports) if isinstance(ports, Iterable) and not isinstance(ports, str) else [ports]
    for port in listed:
        if not isinstance(port, int) or not 0 < port < 1 << 16:
            raise UsageError(f"a port is a number from 1 to 65535, not {port!r}")
    return listed
