"""Hold the table in docs/limits.md to the code."""

import re

from exwire import _limits
from exwire._live import limits as live_limits
from exwire._sandbox import book, desk
from exwire.scapy import _envelope
from exwire_tui._view.model import comparison, outline
from support import ROOT

ROW = re.compile(r"^\| [^|]+ \| ([0-9,]+) ?(KiB|MiB|s|) \| [^|]+ \| `(\w+)` \|$", re.MULTILINE)
#: Units, and the pace of live output, past which nothing happens.
NO_LIMITS = {"SECOND", "MEBIBYTE", "POLL", "DELIVERY", "WATCHED_AFTER", "STALL", "DROP_REPORTS"}
ELSEWHERE = {
    "MOST_FIELDS": outline,
    "REACH": comparison,
    "ORDERS": book,
    "JOURNAL": desk,
    "MESSAGES_A_PACKET": _envelope,
}


def test_the_table_has_every_limit_and_its_value():
    stated = {}
    for number, unit, name in ROW.findall((ROOT / "docs" / "limits.md").read_text()):
        second = _limits.SECOND if hasattr(_limits, name) else 1
        stated[name] = int(number.replace(",", "")) * {"": 1, "KiB": 1024, "MiB": 1024**2, "s": second}[unit]
    in_code = vars(_limits) | vars(live_limits) | {name: vars(home)[name] for name, home in ELSEWHERE.items()}
    assert stated == {
        name: value for name, value in in_code.items() if name.isupper() and name not in NO_LIMITS
    }
