"""The demand figures that are multicast (section 10)."""

from exwire._description.checks import equals, when
from exwire._description.layout import EXCHANGE, Layout
from exwire._protocols.ibbs import common as c
from exwire._protocols.lines.columns import CODE, choice, text

_ISSUE_TYPE = text("issue_type", 15)
_BID_DETAILS = (
    CODE, c.SYMBOL, c.SERIES._replace(size=15), c.RATE, c.QUANTITY,
    choice("scope", 1, {"B": "BSE", "C": "BSE and NSE"}), _ISSUE_TYPE,
)  # fmt: skip

# fmt: off
LAYOUTS = (
    Layout(9002, "BSE bid details", EXCHANGE, "notice", _BID_DETAILS, section="10.1",
           checks=[when(occasion="with code 9002").require(equals("scope", "B"))]),
    Layout(9003, "Cumulative bid details", EXCHANGE, "notice", _BID_DETAILS, section="10.1",
           checks=[when(occasion="with code 9003").require(equals("scope", "C"))]),
    Layout(9004, "Category demand", EXCHANGE, "notice", [
        CODE, c.SYMBOL, c.CATEGORY, text("subcategory", 15),
        choice("price_type", 1, {"P": "at a price", "C": "at cut-off"}), c.QUANTITY, _ISSUE_TYPE,
    ], section="10.2"),
)
# fmt: on
