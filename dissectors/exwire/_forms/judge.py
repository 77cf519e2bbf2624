"""Hold a form's values against its checks, which are those of the fixed-width protocols."""

from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from exwire._description.checker import Checker, Clause
from exwire._description.checks import Check
from exwire._description.layout import Layout
from exwire._description.rules import RULES, Rule
from exwire._description.text_codecs import Digits, Number
from exwire._forms.form import Form
from exwire._wording import counted


class Fault(NamedTuple):
    #: The value's place among those judged.
    place: int
    name: str
    rule: Rule
    expected: str
    predicts: int | None


class Judge:
    def __init__(self, form: Form, names: Sequence[str]) -> None:
        self.names = names
        self._predicts = form.predicts
        self._rows = [form.padded[name]._replace(filler=False) for name in names]
        # A value that is never judged takes no room.
        self._rows = [row._replace(size=0) if form[row.name].filler else row for row in self._rows]
        layout = Layout(form.code, form.name, form.sender, form.role, self._rows)
        self._size = layout.size
        self._template = "".join(f"%-{row.size}s" if row.size else "%.0s" for row in self._rows)
        self._checker = Checker(layout, [each for each in form.checks if _reads(each) <= set(names)], {})

    def faults(self, values: Sequence[str]) -> Sequence[Fault]:
        """`values` are unpadded, one for each name. A value gets one fault at most."""
        image = self._template % tuple(values)
        if len(image) > self._size:
            return self._with_long_values(values)
        data = image.encode("ascii", "replace")
        if self._checker.proves(data):
            return ()
        return [self._fault(clause) for clause in self._checker.faults(data)]

    def _with_long_values(self, values: Sequence[str]) -> list[Fault]:
        pairs = list(zip(self._rows, values, strict=True))
        long = {row.name: row for row, value in pairs if 0 < row.size < len(value)}
        stand_ins = tuple("?" * row.size if row.name in long else value for row, value in pairs)
        faults = {}
        for clause in self._checker.faults((self._template % stand_ins).encode("ascii", "replace")):
            name = clause.field.name
            # Of a value that does not fit, only a rule on its own form says more than its length does.
            if not clause.reads & long.keys() or (clause in self._checker.own_clauses and _is_typed(clause)):
                faults[name] = self._fault(clause)
        for name, row in long.items():
            expected = f"at most {counted(row.size, 'character')}"
            too_long = Fault(
                self.names.index(name), name, RULES["field.length"], expected, self._predicts.get(name)
            )
            faults.setdefault(name, too_long)
        return sorted(faults.values(), key=lambda fault: fault.place)

    def _fault(self, clause: Clause) -> Fault:
        name = clause.field.name
        return Fault(self.names.index(name), name, clause.rule, clause.expected, clause.check.predicts)


@cache
def judge(form: Form, names: tuple[str, ...] | None = None) -> Judge:
    """For the given fields of the form, or for all."""
    return Judge(form, names or tuple(field.name for field in form.fields))


def _reads(check: Check) -> set[str]:
    predicates = [*check.requirements, *filter(None, [check.condition])]
    return {name for predicate in predicates for name in predicate.names}


def _is_typed(clause: Clause) -> bool:
    """A number that is merely too long is best told so."""
    return type(clause.field.codec) not in (Digits, Number)
