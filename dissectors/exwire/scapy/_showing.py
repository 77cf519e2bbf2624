"""What all the layers share in how they are shown."""

from typing import Any

from scapy.config import conf
from scapy.layers.inet import TCP, UDP
from scapy.packet import Packet

from exwire.scapy._fields import _Layer

conf.contribs.setdefault("exwire", {}).setdefault("reveal", False)


def revealed() -> bool:
    return bool(conf.contribs["exwire"].get("reveal"))


def with_layers_below(layer: Packet, summary: str) -> Any:
    """scapy summarises only the top layer, unless that asks for others, and a segment has many messages."""
    wanted: list[type[Packet]] = [TCP, UDP]
    while isinstance(below := layer.underlayer, _Layer):
        wanted.append(type(layer := below))
    return summary, wanted
