"""Find the checks that one message breaks."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from exwire._description.checks import Check
from exwire._description.layout import Layout
from exwire._description.predicates import Predicate, Test
from exwire._description.rules import RULES
from exwire._description.specialist import Specialist


class Clause:
    """One requirement of a check, tied to a layout."""

    def __init__(self, layout: Layout, check: Check, requirement: Predicate) -> None:
        self.layout = layout
        self.check = check
        self.requirement = requirement
        self.field = layout[requirement.names[0]]
        self.rule = RULES[check.rule or requirement.rule]
        self.reads = frozenset(requirement.names).union(check.condition.names if check.condition else ())

    @cached_property
    def holds(self) -> Test:
        return self.requirement.bind(self.layout)

    @cached_property
    def applies(self) -> Test | None:
        return self.check.condition.bind(self.layout) if self.check.condition else None

    @cached_property
    def expected(self) -> str:
        """What the field should be, and when."""
        condition, occasion = self.check.condition, self.check.occasion
        if condition and not occasion:
            occasion = f"when {condition.statement(self.layout)}"
        return f"{self.requirement.state(self.layout)} {occasion}".rstrip().replace(" in in ", " in for ")


class Checker:
    def __init__(self, layout: Layout, checks: Sequence[Check], settings: Mapping[str, str]) -> None:
        self.layout = layout
        self.checks = [
            check
            for check in checks
            if check.setting is None or settings[check.setting[0]] == check.setting[1]
        ]
        self._specialist = Specialist(layout, self.checks)
        #: Quick, and true only of a message with no faults. Where it is false, ask `faults`.
        self.proves: Test = self._specialist.proves if self.checks else len

    @cached_property
    def clauses(self) -> list[Clause]:
        """In the order of asking: errors first, and a field's own rules before joint ones."""
        clauses = [
            Clause(self.layout, check, requirement)
            for check in self.checks
            for requirement in check.requirements
        ]
        return sorted(clauses, key=lambda c: (c.rule.severity != "error", len(c.reads) > 1))

    @cached_property
    def own_clauses(self) -> list[Clause]:
        """The errors that one field can commit alone."""
        return [c for c in self.clauses if len(c.reads) == 1 and not c.applies and c.rule.severity == "error"]

    def faults(self, data: bytes) -> list[Clause]:
        """The broken clauses in wire order. A field found wrong is not judged or relied on again."""
        broken: list[Clause] = []
        wrong: set[str] = set()
        for clause in self._specialist.suspects(data, self.clauses):
            applies = clause.applies
            if (applies and not applies(data)) or clause.holds(data) or clause.reads & wrong:
                continue
            wrong.add(clause.field.name)
            if not (clause.check.once and any(other.check is clause.check for other in broken)):
                broken.append(clause)
        return sorted(broken, key=lambda clause: clause.field.offset)
