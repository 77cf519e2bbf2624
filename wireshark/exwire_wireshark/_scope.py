"""Which protocols and rules the plugin covers."""

from exwire._description.rules import RULES
from exwire._protocols import ibbs, iml, nnf

PROTOCOLS = (nnf.NNF, iml.IML, ibbs.IBBS, ibbs.MULTICAST)

#: Those that no check on a field implies. The others need the end of the capture or a clock, which
#: a dissector does not have, or say what Wireshark's TCP analysis already does.
RULES_IN_CODE = frozenset(
    {
        *(name for name in RULES if name.startswith("nnf.")),
        *("message.size", "message.unknown", "message.direction"),
        *("session.order", "session.download-order", "session.identity", "session.stale-order"),
        *("session.master", "session.count", "session.rejected", "capture.encrypted"),
    }
)


def is_covered(rule: str) -> bool:
    return rule in RULES_IN_CODE or rule.startswith("field.")
