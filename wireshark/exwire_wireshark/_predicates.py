"""Write the description's predicates as the tables that the Lua runtime evaluates."""

import re
import string

from exwire._description.layout import Layout
from exwire._description.predicates import (
    AllOf,
    AnyOf,
    Empty,
    MultipleOf,
    Not,
    Numeral,
    OneOf,
    Only,
    Predicate,
    Repeats,
    Shape,
    WellFormed,
    Within,
)
from exwire_wireshark._lua_source import Data

_ATOM = re.compile(r"(\[[^]]+]|\\\W|[^\\()|{}*+?^$])(?:([*+?])|\{(\d+)(,(\d*))?})?")


def predicate_table(predicate: Predicate, layout: Layout) -> list[Data]:
    name = predicate.names[0]
    match predicate:
        case Not():
            return ["not", predicate_table(predicate.inner, layout)]
        case AllOf() | AnyOf():
            kind = "all" if isinstance(predicate, AllOf) else "any"
            return [kind, *(predicate_table(part, layout) for part in predicate.parts)]
        case Empty():
            return ["empty", name]
        case OneOf():
            return _one_of(predicate, layout)
        case Shape():
            return ["shape", name, *map(lua_pattern, predicate.forms)]
        case Only():
            return ["only", name, _ranges(predicate.alphabet)]
        case WellFormed():
            return ["well_formed", name]
        case Within():
            return ["within", name, predicate.low, predicate.high]
        case MultipleOf():
            return ["multiple_of", name, predicate.step]
        case Numeral():
            return ["numeral", name, lua_pattern(predicate.form)]
        case Repeats():
            return ["repeats", *predicate.names]
    raise TypeError(f"the Lua runtime has no {type(predicate).__name__}")


def lua_pattern(form: str) -> str:
    """Lua's patterns have no counts, so a counted atom is written out."""
    pattern, position = "", 0
    while position < len(form):
        if not (found := _ATOM.match(form, position)):
            raise ValueError(f"Lua's patterns cannot express {form!r}")
        atom, repeat, least, is_range, most = found.groups()
        atom = _lua_atom(atom)
        if least is None:
            pattern += atom + (repeat or "")
        else:
            optional = f"{atom}?" * (int(most) - int(least)) if most else f"{atom}*" if is_range else ""
            pattern += atom * int(least) + optional
        position = found.end()
    return pattern


def _lua_atom(atom: str) -> str:
    if atom.startswith("["):
        return "%d" if atom == "[0-9]" else atom.replace("%", "%%").replace("\\", "%")
    return f"%{atom[-1]}" if atom != "." and atom[-1] in string.punctuation else atom[-1]


def _one_of(predicate: OneOf, layout: Layout) -> list[Data]:
    field = layout[predicate.names[0]]
    values = predicate.values(field)
    if field.codec.textual:
        return ["one_of", field.name, *map(str, values)]
    if isinstance(values, range):
        return ["between", field.name, values[0], values[-1]]
    return ["one_of", field.name, *values]


def _ranges(alphabet: frozenset[int]) -> Data:
    """The first and last byte of each."""
    starts = sorted(byte for byte in alphabet if byte - 1 not in alphabet)
    ends = sorted(byte for byte in alphabet if byte + 1 not in alphabet)
    return [list(pair) for pair in zip(starts, ends, strict=True)]
