"""Turn the protocols' description into the plugin's data tables."""

from collections.abc import Mapping, Sequence

from exwire import __version__, _limits
from exwire._analysis.masking import HIDDEN
from exwire._analysis.plan import request_answered_by
from exwire._description.binary_codecs import Double, Integer, Time1980
from exwire._description.checker import Checker, Clause
from exwire._description.checks import Check
from exwire._description.codecs import Codec
from exwire._description.fields import Field
from exwire._description.layout import Layout
from exwire._description.protocol import Protocol
from exwire._description.rules import RULES, Rule
from exwire._description.text_codecs import MONTHS, Date, Digits
from exwire._protocols.lines.columns import SEPARATOR
from exwire._protocols.mse_api.codes import ENDPOINTS, ERROR_CODES
from exwire._protocols.nnf import ERROR_RESPONSE, NNF
from exwire._protocols.nnf.conversation import NnfConversation
from exwire._protocols.nnf.frames import LOCAL_DATABASE_RECORD, WRAPPERS, wrapped
from exwire._protocols.nnf.header import LONGEST_FRAME, PREFIX, filler
from exwire_wireshark._filter_fields import MSE_PREFIX, wireshark_protocols
from exwire_wireshark._lua_source import Data
from exwire_wireshark._predicates import predicate_table
from exwire_wireshark._scope import PROTOCOLS, RULES_IN_CODE


class _Shared:
    """Entries that many layouts have in common, each kept once."""

    def __init__(self) -> None:
        self.entries: dict[str, Data] = {}
        self._keys: dict[str, str] = {}

    def key(self, name: str, entry: Data) -> str:
        """The name, with a number if another entry has taken it."""
        if (content := repr(entry)) not in self._keys:
            key, count = name, 1
            while key in self.entries:
                key = f"{name}#{(count := count + 1)}"
            self._keys[content], self.entries[key] = key, entry
        return self._keys[content]


def description_tables() -> Mapping[str, Data]:
    return _Tables().build()


class _Tables:
    def __init__(self) -> None:
        self._codecs, self._rows, self._row_lists = _Shared(), _Shared(), _Shared()
        self._conditions, self._clauses, self._clause_lists = _Shared(), _Shared(), _Shared()
        self._rules = set(RULES_IN_CODE)

    def build(self) -> Mapping[str, Data]:
        protocols = {protocol.name: self._protocol(protocol) for protocol in PROTOCOLS}
        return {
            "version": __version__,
            "hidden": HIDDEN,
            "months": MONTHS,
            "limits": {
                "line_bytes": _limits.LINE_BYTES,
                "probe_bytes": _limits.PROBE_BYTES_PER_CONNECTION,
                "pending_requests": _limits.PENDING_REQUESTS,
                "message_wait": _limits.MESSAGE_WAIT / _limits.SECOND,
                "retransmission_wait": _limits.RETRANSMISSION_WAIT / _limits.SECOND,
            },
            "settings": {
                setting.name: {"values": setting.values, "about": setting.about}
                for protocol in PROTOCOLS
                for setting in protocol.settings
            },
            "protocols": protocols,
            "row_lists": self._row_lists.entries,
            "rows": self._rows.entries,
            "codecs": self._codecs.entries,
            "clause_lists": self._clause_lists.entries,
            "clauses": self._clauses.entries,
            "conditions": self._conditions.entries,
            "rules": {name: _rule(rule) for name, rule in RULES.items() if name in self._rules},
            "mse_api": {
                "prefix": MSE_PREFIX,
                "endpoints": ENDPOINTS,
                "codes": {number: code.meaning for number, code in ERROR_CODES.items()},
            },
            "wireshark": list(wireshark_protocols()),
        }

    def _protocol(self, protocol: Protocol) -> Data:
        special = {"unknown": protocol.unknown, **(_NNF_SPECIAL if protocol is NNF else {})}
        stale_codes = NnfConversation.stale_codes if protocol is NNF else {}
        return {
            **{name: getattr(protocol, name) or None for name in _PROTOCOL_SCALARS},
            **{name: list(getattr(protocol, name)) for name in _PROTOCOL_LISTS},
            "identity": list(protocol.identity.items()),
            "separator": None if protocol.binary else SEPARATOR.decode(),
            "longest_frame": LONGEST_FRAME if protocol.binary else None,
            "filler": self._row(filler(1)) if protocol.binary else None,
            "stale_codes": {
                role: {name: code for (each, name), code in stale_codes.items() if each == role}
                for role, _ in stale_codes
            },
            "stale_refusals": sorted(set(stale_codes.values())),
            "layouts": [self._layout(protocol, each) for each in protocol.all_layouts() if each.code],
            "special": {key: self._layout(protocol, layout) for key, layout in special.items()},
            "error_codes": {
                number: {"meaning": code.meaning, "concerns": code.concerns or None}
                for number, code in protocol.error_codes.items()
            },
        }

    def _layout(self, protocol: Protocol, layout: Layout) -> Data:
        name = f"{protocol.prefix} {layout.code or layout.name.lower()}"
        request = layout if layout.replies else request_answered_by(protocol, layout.code)
        rows = [self._rows.key(row.name, self._row(row)) for row in layout.rows]
        checks = protocol.checks_for(layout) if layout.sender else ()
        entry: dict[str, Data] = {key: getattr(layout, key) or None for key in _LAYOUT_ATTRIBUTES}
        entry |= {
            "request_code": request.code if request else None,
            "rows": self._row_lists.key(name, rows),
            "clauses": self._clause_list(name, layout, checks),
        }
        if layout in WRAPPERS:
            entry |= {"wraps": True, "judges_inner": layout is LOCAL_DATABASE_RECORD}
        elif protocol is NNF and layout.sender:
            inside = wrapped(LOCAL_DATABASE_RECORD, layout)
            entry["inner_clauses"] = self._clause_list(f"{name} inside", inside, inside.checks)
        return entry

    def _row(self, row: Field) -> dict[str, Data]:
        bits: list[Data] = [{"name": bit.name, "mask": bit.mask} for bit in row.bits]
        return {
            "name": row.name,
            "size": row.size,
            "codec": self._codecs.key(type(row.codec).__name__, _codec(row.codec)),
            "privacy": row.privacy if row.privacy in ("secret", "sensitive") else None,
            "filler": row.filler,
            "slot": row.repeat or None,
            "labels": {str(value): label for value, label in row.labels.items()} or None,
            "bits": bits or None,
        }

    def _clause_list(self, name: str, layout: Layout, checks: Sequence[Check]) -> Data:
        keys = [self._clause(clause, checks) for clause in _under_every_setting(layout, checks)]
        return self._clause_lists.key(name, keys) if keys else None

    def _clause(self, clause: Clause, checks: Sequence[Check]) -> str:
        check, layout = clause.check, clause.layout
        self._rules.add(clause.rule.name)
        when = check.condition
        entry: Data = {
            "rule": clause.rule.name,
            "holds": predicate_table(clause.requirement, layout),
            "when": self._conditions.key(when.names[0], predicate_table(when, layout)) if when else None,
            "expected": clause.expected,
            "predicts": check.predicts,
            "once": 1 + next(n for n, each in enumerate(checks) if each is check) if check.once else None,
            "setting": check.setting,
        }
        return self._clauses.key(f"{clause.field.name} {clause.rule.name.removeprefix('field.')}", entry)


_PROTOCOL_SCALARS = ("prefix", "title", "header_size", "status_field", "reason_field", "unknown_code_error")
_PROTOCOL_LISTS = ("order_constants", "order_repeats", "order_stamp", "stamped_series", "summary")
_LAYOUT_ATTRIBUTES = (
    *("code", "name", "sender", "role", "replies", "echoes", "refusal"),
    *("order_key", "order_series", "older_sizes", "repeat_count"),
)
_NNF_SPECIAL = {
    "error_response": ERROR_RESPONSE,
    "other_segment": Layout(None, "Message of another segment", None, "notice", PREFIX),
    "encrypted": Layout(None, "Encrypted message", None, "notice", PREFIX),
}


def _under_every_setting(layout: Layout, checks: Sequence[Check]) -> list[Clause]:
    """In the order of asking. Wireshark's preferences choose among them later."""
    checker = Checker(layout, (), {})
    checker.checks = list(checks)
    return checker.clauses


def _codec(codec: Codec) -> Data:
    return {
        "kind": type(codec).__name__,
        "value_type": codec.value_type,
        "empty_word": codec.empty_word,
        "signed": isinstance(codec, Integer) and codec.signed,
        "places": (isinstance(codec, Integer | Digits) and codec.places) or None,
        "whole": isinstance(codec, Double) and codec.whole,
        "ticks_per_second": isinstance(codec, Time1980) and codec.ticks_per_second,
        "separator": isinstance(codec, Date) and codec.separator,
        "named_months": isinstance(codec, Date) and codec.named_months,
    }


def _rule(rule: Rule) -> Data:
    causes = {cause.name: {"about": cause.about, "help": cause.help} for cause in rule.causes}
    return {"severity": rule.severity, "summary": rule.summary, "help": rule.help, "causes": causes or None}
