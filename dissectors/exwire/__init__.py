"""Check captures of NSE NNF, BSE StAR MF IML and BSE iBBS sessions.

The names below are the whole public interface. Modules that begin with an underscore are private.
"""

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
