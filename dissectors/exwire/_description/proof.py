"""Fold a layout's checks into one regular expression.

Nearly every message is right, and one match proves that far faster than asking each rule in turn.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence

from exwire._description.checks import Check
from exwire._description.fields import Field
from exwire._description.layout import Layout
from exwire._description.predicates import (
    AllOf,
    AnyOf,
    Empty,
    Not,
    OneOf,
    Only,
    Predicate,
    Spelled,
    Test,
    WellFormed,
)


def build_proof(layout: Layout, checks: Sequence[Check]) -> Test:
    """A function that is true of exactly those messages that break none of the checks."""
    folded: defaultdict[str, list[Predicate]] = defaultdict(list)
    computed: list[Test] = []
    for check in checks:
        condition = check.condition
        for requirement in check.requirements:
            whole = requirement if condition is None else ~condition | requirement
            if not _is_spelled(whole):
                computed.append(whole.bind(layout))
            else:
                folded[_assertion(layout, condition, 0) if condition else ""].append(requirement)
    always = _walk(layout, folded.pop("", []))
    guarded = (f"(?>(?!{when})|(?={_walk(layout, then)}))" for when, then in folded.items())
    matches = re.compile(("".join(guarded) + always).encode("latin-1"), re.DOTALL).match
    if not computed:
        return matches

    def proves(data: bytes) -> object:
        for holds in computed:
            if not holds(data):
                return False
        return matches(data)

    return proves


def _is_spelled(predicate: Predicate) -> bool:
    if isinstance(predicate, Not):
        return _is_spelled(predicate.inner)
    if isinstance(predicate, AllOf | AnyOf):
        return all(map(_is_spelled, predicate.parts))
    return isinstance(predicate, Spelled)


def _walk(layout: Layout, requirements: Iterable[Predicate]) -> str:
    """A pattern that passes over the message once, testing each field where it stands."""
    source = ""
    by_field: defaultdict[str, list[Predicate]] = defaultdict(list)
    for requirement in requirements:
        if len(requirement.names) == 1:
            by_field[requirement.names[0]].append(requirement)
        else:
            source += _assertion(layout, requirement, 0)
    position = 0
    for field in sorted(map(layout.__getitem__, by_field), key=lambda field: field.offset):
        *first, last = _simplified(by_field[field.name])
        source += _skip(field.offset - position)
        source += "".join(_assertion(layout, predicate, field.offset) for predicate in first)
        if consuming := _consuming(field, last):
            source, position = source + consuming, field.end
        else:
            source, position = source + _assertion(layout, last, field.offset), field.offset
    return source


def _simplified(predicates: list[Predicate]) -> list[Predicate]:
    """Merge a field's alphabets into one, or drop them where its values are all spelled out."""
    alphabets = [predicate for predicate in predicates if isinstance(predicate, Only)]
    others = [predicate for predicate in predicates if not isinstance(predicate, Only)]
    if not alphabets or any(map(_implies_clean_text, others)):
        return others
    common = frozenset.intersection(*(predicate.alphabet for predicate in alphabets))
    return [*others, Only(alphabets[0].names[0], "", common)]


def _implies_clean_text(predicate: Predicate) -> bool:
    if isinstance(predicate, AnyOf):
        return all(map(_implies_clean_text, predicate.parts))
    return isinstance(predicate, Empty | OneOf | WellFormed)


def _consuming(field: Field, predicate: Predicate) -> str | None:
    """A pattern that matches the field from end to end, where there is one."""
    parts = predicate.parts if isinstance(predicate, AnyOf) else [predicate]
    patterns = [part.pattern(field) for part in parts if isinstance(part, Spelled)]
    if len(patterns) < len(parts):
        return None
    source = "|".join(pattern.source for pattern in patterns)
    if all(pattern.exact for pattern in patterns):
        return f"(?>{source})"
    return rf"(?>(?:{source})(?<=\A.{{{field.end}}}))"


def _assertion(layout: Layout, predicate: Predicate, position: int) -> str:
    """A pattern of no width, for use at `position`."""
    if isinstance(predicate, AllOf | AnyOf):
        parts = [_assertion(layout, part, position) for part in predicate.parts]
        return "".join(parts) if isinstance(predicate, AllOf) else f"(?>{'|'.join(parts)})"
    if isinstance(predicate, Not):
        return f"(?!{_assertion(layout, predicate.inner, position)})"
    field = layout[predicate.names[0]]
    return f"(?={_skip(field.offset - position)}{_consuming(field, predicate)})"


def _skip(count: int) -> str:
    return f".{{{count}}}" if count else ""
