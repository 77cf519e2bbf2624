"""Fold a layout's checks into one regular expression.

Nearly every message is right, and one match proves that far faster than asking each rule in turn.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from operator import itemgetter

from exwire._description.checks import Check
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

_REMEMBERED_VALUES = 1024
#: Escapes, classes and groups' counts are matched too, so that they are left alone.
_FIXED_COUNT = re.compile(r"\\.|\[(?:\\.|[^]])*]|\)\{\d+}|(\{\d+})(?![+?])")


def build_proof(layout: Layout, checks: Sequence[Check]) -> Test:
    """A function that is true of exactly those messages that break none of the checks."""
    folded: defaultdict[str, list[Predicate]] = defaultdict(list)
    computed: defaultdict[frozenset[str], list[Predicate]] = defaultdict(list)
    for check in checks:
        condition = check.condition
        for requirement in check.requirements:
            whole = requirement if condition is None else ~condition | requirement
            if not _is_spelled(whole):
                computed[frozenset(whole.names)].append(whole)
            else:
                folded[_ahead(layout, condition, 0) if condition else ""].append(requirement)
    always = _walk(layout, folded.pop("", []))
    guarded = (f"(?>(?!{when})|(?={_walk(layout, then)}))" for when, then in folded.items())
    matches = re.compile(_possessive("".join(guarded) + always).encode("latin-1"), re.DOTALL).match
    if not computed:
        return matches

    groups = [
        (_reader(layout, names), set[Hashable](), AllOf(*predicates).bind(layout))
        for names, predicates in computed.items()
    ]

    def proves(data: bytes) -> object:
        # Amounts recur, and looking one up is quicker than judging it again.
        for read, passed, holds in groups:
            if (values := read(data)) not in passed:
                if not holds(data):
                    return False
                if len(passed) < _REMEMBERED_VALUES:
                    passed.add(values)
        return matches(data)

    return proves


def _reader(layout: Layout, names: frozenset[str]) -> Callable[[bytes], Hashable]:
    return itemgetter(*(layout[name].span for name in names))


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
        predicates = _simplified(by_field[field.name])
        source += _skip(field.offset - position)
        last = predicates.pop() if isinstance(predicates[-1], Only) else None
        source += "".join(_assertion(layout, predicate, field.offset) for predicate in predicates)
        position = field.end if last else field.offset
        if isinstance(last, Only):
            filled = any(isinstance(each, Not) and isinstance(each.inner, Empty) for each in predicates)
            source += last.filled(field) if filled else f"(?>{last.pattern(field).source})"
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


def _assertion(layout: Layout, predicate: Predicate, position: int) -> str:
    """A pattern of no width, for use at `position`."""
    if isinstance(predicate, AllOf):
        return "".join(_assertion(layout, part, position) for part in predicate.parts)
    if isinstance(predicate, Not):
        return f"(?!{_ahead(layout, predicate.inner, position)})"
    return f"(?={_ahead(layout, predicate, position)})"


def _ahead(layout: Layout, predicate: Predicate, position: int) -> str:
    """A pattern for inside a lookahead, so it may end anywhere."""
    if isinstance(predicate, AnyOf):
        # An empty field is the quickest to see, and the slowest to fail the other ways.
        parts = sorted(predicate.parts, key=lambda part: not isinstance(part, Empty))
        return "|".join(_ahead(layout, part, position) for part in parts)
    if not isinstance(predicate, Spelled):
        return _assertion(layout, predicate, position)
    field = layout[predicate.names[0]]
    source, exact = predicate.pattern(field)
    # The blanks may run on into the next field: coming back from there would cost a step for each.
    blanks = "" if exact else f"(?<!.{{{field.end + 1}}}) {{0,{field.size}}}+(?<=.{{{field.end}}})"
    return f"{_skip(field.offset - position)}(?:{source}){blanks}"


def _possessive(source: str) -> str:
    """A fixed count has nothing to give back, but unless told so the matcher prepares for it."""
    return _FIXED_COUNT.sub(lambda found: found[0] + "+" * bool(found[1]), source)


def _skip(count: int) -> str:
    return f".{{{count}}}" if count else ""
