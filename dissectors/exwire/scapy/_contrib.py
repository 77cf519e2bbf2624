"""What scapy loads as `scapy.contrib.nnf`, `.iml` and `.ibbs`.

It defines nothing: scapy runs it anew under each name, and each run would make classes of its own.
"""

from exwire import scapy as _layers

_PREFIX = __name__.rpartition(".")[2].upper()

__all__ = ["Unread", "bind_ports"]  # noqa: F822
__all__ += [name for name in _layers.__all__ if name.startswith(_PREFIX)]
globals().update({name: getattr(_layers, name) for name in __all__})
