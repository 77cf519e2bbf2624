"""exwire in Wireshark: the Lua plugin's generator, and the bridge to pyshark.

`open_capture` is the whole public interface. Modules that begin with an underscore are private.
"""

from exwire_wireshark._bridge import open_capture

__all__ = ["open_capture"]


def scapy_ext(_extension: object) -> None:
    """scapy wants this of every package of an extension. The layers are in `exwire.scapy`."""
