"""Check captures of NSE NNF, BSE StAR MF IML and BSE iBBS sessions.

The names below and `exwire.scapy` are the whole public interface.
Modules that begin with an underscore are private.
"""

from typing import Any as _Any

from exwire._api import analyse, check
from exwire._errors import ExwireError, InputError, UsageError
from exwire._records import Finding, Message, Report, Session

__version__ = "0.1.0"

__all__ = [
    "ExwireError",
    "Finding",
    "InputError",
    "Message",
    "Report",
    "Session",
    "UsageError",
    "analyse",
    "check",
]


def scapy_ext(extension: _Any) -> None:
    """What scapy's `conf.exts.load("exwire")` calls. The layers wait for `load_contrib`."""
    from pathlib import Path

    from exwire._protocols import STREAM_PROTOCOLS

    extension.config("exwire", __version__)
    for name in STREAM_PROTOCOLS:
        extension.register(name, extension.MODE.CONTRIB, Path(__file__).with_name("scapy") / "_contrib.py")
