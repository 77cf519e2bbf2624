"""What a user can choose about an analysis."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from exwire._description.rules import RULES
from exwire._errors import UsageError
from exwire._protocols import SETTINGS, STREAM_PROTOCOLS
from exwire._wording import joined, suggestion

_LAST_PORT = 65535


class Options(NamedTuple):
    #: Rule names, with families spelled out.
    ignore: frozenset[str]
    #: A value for every setting.
    settings: Mapping[str, str]
    decode_as: Mapping[int, str]


def make_options(
    *,
    ignore: Iterable[str] = (),
    settings: Mapping[str, str] | None = None,
    decode_as: Mapping[int, str] | None = None,
) -> Options:
    """Check the choices and fill in the defaults."""
    for name, value in (settings or {}).items():
        if name not in SETTINGS:
            raise UsageError(f"there is no setting {name!r}; there is {joined(SETTINGS)}")
        if value not in SETTINGS[name].values:
            raise UsageError(f"{name} is {joined(SETTINGS[name].values, 'or')}, not {value!r}")
    for port, protocol in (decode_as or {}).items():
        if not 0 < port <= _LAST_PORT:
            raise UsageError(f"{port} is not a port")
        if protocol not in STREAM_PROTOCOLS:
            raise UsageError(f"a port is {joined(STREAM_PROTOCOLS, 'or')}, not {protocol!r}")
    defaults = {name: setting.values[0] for name, setting in SETTINGS.items()}
    names = [ignore] if isinstance(ignore, str) else ignore
    return Options(
        frozenset(rule for name in names for rule in _rules_named(name)),
        {**defaults, **(settings or {})},
        dict(decode_as or {}),
    )


def _rules_named(name: str) -> list[str]:
    family = name.rstrip(".*") + "."
    if rules := [rule for rule in RULES if rule == name or rule.startswith(family)]:
        return rules
    raise UsageError(f"there is no rule {name!r}{suggestion(name, RULES)}")
