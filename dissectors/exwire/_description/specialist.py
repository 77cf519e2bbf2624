"""Prove messages right faster, by learning which of their fields hardly vary.

A client's orders differ in a few fields and repeat the rest. The steady fields' bytes are looked
up in a table, which holds what is left of the checks once those are known. Only that remainder
is run. What is learnt changes the speed alone: the answer is always the full checks' answer.
"""

from collections.abc import Hashable, Iterator, Sequence
from functools import cache, cached_property
from typing import TYPE_CHECKING

from exwire._description.checks import Check
from exwire._description.layout import Layout
from exwire._description.predicates import AllOf, AnyOf, Not, Predicate, Test
from exwire._description.proof import build_proof
from exwire._description.spans import cutter

if TYPE_CHECKING:
    from exwire._description.checker import Clause

#: Learning costs about as much as asking every rule of this many messages.
_SAMPLE = 48
#: A field with more values than this in a sample is not steady.
_STEADY_VALUES = 4
_TABLE_SIZE = 512
_REMAINDERS = 64


def _fails(_: bytes) -> bool:
    return False


class Specialist:
    def __init__(self, layout: Layout, checks: Sequence[Check]) -> None:
        self._layout = layout
        self._checks = checks
        self._sample: list[bytes] = []
        #: Replaced whole, so that threads which share a specialist never see half of one.
        self._table = _Table(layout, checks, frozenset())
        self._learnt = False

    def proves(self, data: bytes) -> object:
        """True only of a message with no faults. At first it is false of all."""
        table = self._table
        return (table.tests.get(table.key(data)) or self._learn(data))(data)

    def suspects(self, data: bytes, clauses: Sequence["Clause"]) -> Sequence["Clause"]:
        """Those of the checks' clauses that the steady fields alone do not satisfy."""
        return self._table.suspects(data, clauses)

    def _learn(self, data: bytes) -> Test:
        self._sample.append(data)
        if len(self._sample) >= (_TABLE_SIZE if self._learnt else _SAMPLE):
            sample, self._sample = self._sample, []
            self._table = _Table(self._layout, self._checks, self._steady_fields(sample))
            self._learnt = True
        return self._table.add(data) if self._learnt else _fails

    def _steady_fields(self, sample: list[bytes]) -> frozenset[str]:
        """A table that has filled loses at least its most varied field, so learning ends."""
        predicates = (each for check in self._checks for each in (check.condition, *check.requirements))
        names = self._table.steady if self._learnt else {n for each in predicates if each for n in each.names}
        spans = {name: self._layout[name].span for name in names}
        variety = {name: len({data[span] for data in sample}) for name, span in spans.items()}
        most = min(_STEADY_VALUES, max(variety.values(), default=0) - 1) if self._learnt else _STEADY_VALUES
        return frozenset(name for name, values in variety.items() if values <= most)


class _Table:
    """For each sighting of the steady fields, the test that remains."""

    def __init__(self, layout: Layout, checks: Sequence[Check], steady: frozenset[str]) -> None:
        self._layout = layout
        self._checks = checks
        self.steady = steady
        self.key = cutter(layout[name] for name in steady)
        self.tests: dict[Hashable, Test] = {}
        self._remainders: dict[Hashable, Test] = {}
        self._suspects: dict[Hashable, list[Clause]] = {}
        self._bound = cache(lambda predicate: predicate.bind(layout))

    def add(self, data: bytes) -> Test:
        test = self.tests[self.key(data)] = self._remainder(data)
        return test

    def suspects(self, data: bytes, clauses: Sequence["Clause"]) -> Sequence["Clause"]:
        key = self.key(data)
        if key not in self.tests:
            return clauses
        if key not in self._suspects:
            self._suspects[key] = [
                clause
                for clause in clauses
                if not (clause.check.condition and self._reduced(clause.check.condition, data) is False)
                and self._reduced(clause.requirement, data) is not True
            ]
        return self._suspects[key]

    def _remainder(self, data: bytes) -> Test:
        remaining = []
        for check in self._checks:
            condition = self._reduced(check.condition, data) if check.condition else True
            for requirement in check.requirements if condition is not False else ():
                wanted = self._reduced(requirement, data)
                if wanted is False and condition is True:
                    return _fails
                if isinstance(wanted, Predicate):
                    remaining.append(Check([wanted], condition if isinstance(condition, Predicate) else None))
                elif wanted is False and isinstance(condition, Predicate):
                    remaining.append(Check([~condition]))
        shape = tuple((*_shape(check.condition), None, *_shape(*check.requirements)) for check in remaining)
        if shape not in self._remainders and len(self._remainders) >= _REMAINDERS:
            return self._general
        if shape not in self._remainders:
            self._remainders[shape] = build_proof(self._layout, remaining) if remaining else len
        return self._remainders[shape]

    @cached_property
    def _general(self) -> Test:
        return build_proof(self._layout, self._checks)

    def _reduced(self, predicate: Predicate, data: bytes) -> Predicate | bool:
        """What is left of a predicate once the steady fields are known."""
        if isinstance(predicate, Not):
            inner = self._reduced(predicate.inner, data)
            return ~inner if isinstance(inner, Predicate) else not inner
        if isinstance(predicate, AllOf | AnyOf):
            decisive = isinstance(predicate, AnyOf)
            parts = [self._reduced(part, data) for part in predicate.parts]
            if any(part is decisive for part in parts):
                return decisive
            open_parts = [part for part in parts if isinstance(part, Predicate)]
            return (
                type(predicate)(*open_parts) if len(open_parts) > 1 else next(iter(open_parts), not decisive)
            )
        return bool(self._bound(predicate)(data)) if self.steady.issuperset(predicate.names) else predicate


def _shape(predicate: Predicate | None) -> Iterator[Hashable]:
    """Equal for equal remainders, whose leaves are the description's own objects."""
    if isinstance(predicate, Not):
        yield Not, *_shape(predicate.inner)
    elif isinstance(predicate, AllOf | AnyOf):
        yield type(predicate), *(each for part in predicate.parts for each in _shape(part))
    else:
        yield predicate
