"""scapy layers for NSE NNF, BSE StAR MF IML and BSE iBBS.

`NNF`, `IML` and `IBBS` do the framing. Each message is a layer on top of one of them, named after
its protocol and its title: ``NNF(sequence=2) / NNFOrderEntry(symbol="DEMOFUND")``.
"""

from typing import TYPE_CHECKING

from exwire.scapy._lines import IBBS, IML
from exwire.scapy._nnf import NNF
from exwire.scapy._ports import bind_ports
from exwire.scapy._unread import Unread

__all__ = ["IBBS", "IML", "NNF", "Unread", "bind_ports"]

_MESSAGES = {layer.__name__: layer for each in (NNF, IML, IBBS) for layer in each.messages.values()}
globals().update(_MESSAGES)
__all__ += _MESSAGES

if TYPE_CHECKING:
    from scapy.packet import Packet

    def __getattr__(name: str) -> type[Packet]: ...
