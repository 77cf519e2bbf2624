"""All findings, grouped by rule."""

from bisect import bisect_right
from functools import partial
from itertools import accumulate
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType

from exwire._description.rules import RULES
from exwire._reference import rule_facts
from exwire_tui._report import explanations
from exwire_tui._terminal import QUIET, Line
from exwire_tui._view.dialogs.base import Dialog
from exwire_tui._view.keys import IN_THE_FINDINGS, bindings
from exwire_tui._view.look import fitted, severity_span
from exwire_tui._view.model.rows import SEVERITIES
from exwire_tui._view.model.sessions import Place
from exwire_tui._view.model.store import Store
from exwire_tui._view.notes import full_diagnostic
from exwire_tui._view.panes.base import ListPane, TextPane

#: A rule with more findings than this starts folded.
_FEW = 8


class FindingList(ListPane):
    """The findings as they stood when it was opened."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._places = {rule: places[:] for rule, places in list(store.by_rule.items())}
        self._rules = sorted(self._places, key=lambda rule: (SEVERITIES.index(RULES[rule].severity), rule))
        self._folded = {rule for rule in self._rules if len(self._places[rule]) > _FEW}
        self._starts: list[int] = []

    def on_mount(self) -> None:
        self._arrange()
        self.move_to(0 if self._rules[0] in self._folded else 1)

    def at(self, index: int) -> tuple[str, Place | None]:
        """The rule, and the finding unless this is the rule's own row."""
        group = bisect_right(self._starts, index) - 1
        rule, within = self._rules[group], index - self._starts[group]
        return rule, self._places[rule][within - 1] if within else None

    def line(self, index: int, width: int) -> Line:
        (name, place), place_width = self.at(index), max(width // 3, 30)
        if place is None:
            rule, fold = RULES[name], "▸ " if name in self._folded else "▾ "
            title = fitted(
                [severity_span(rule.severity, name), (f" ({len(self._places[name]):,})", "bold")],
                place_width - 2,
            )
            return [(fold, QUIET), *title, (f" {rule.summary}", QUIET)]
        finding = self._store.finding(place)
        where = [f"session {finding.session.id}" if finding.session else "capture"]
        if finding.message or finding.frame:
            where.append(f"message {finding.message.number}" if finding.message else f"frame {finding.frame}")
        return [*fitted([(f"    {', '.join(where)}", "cyan")], place_width), (f" {finding.text}", "")]

    def action_sideways(self, step: int) -> None:
        rule, _ = self.at(self.cursor)
        (self._folded.add if step < 0 else self._folded.discard)(rule)
        self._arrange()
        self.move_to(self._starts[self._rules.index(rule)])

    def action_open(self) -> None:
        rule, place = self.at(self.cursor)
        if place:
            self.screen.dismiss(place)
        else:
            self.action_sideways(1 if rule in self._folded else -1)

    def _arrange(self) -> None:
        sizes = (1 if rule in self._folded else 1 + len(self._places[rule]) for rule in self._rules)
        *self._starts, count = accumulate(sizes, initial=0)
        self.set_count(count)


class FindingsDialog(Dialog[Place]):
    KEYS = IN_THE_FINDINGS
    BINDINGS: ClassVar[list[BindingType]] = bindings(KEYS[1:])

    def __init__(self, store: Store, input_name: str) -> None:
        listed = sum(map(len, list(store.by_rule.values())))
        counted = store.errors + store.warnings
        super().__init__(
            f"Findings by rule · {listed:,}" + (f" listed of {counted:,}" if counted > listed else "")
        )
        self._store, self._input = store, input_name
        self._list, self._notes = FindingList(store), TextPane(classes="beneath")
        self._list.moved = self._explain

    def contents(self) -> ComposeResult:
        yield from (self._list, self._notes)

    def _explain(self, index: int) -> None:
        rule, place = self._list.at(index)
        if place:
            self._notes.show(partial(full_diagnostic, self._store.finding(place), self._input))
        else:
            self._notes.show(partial(explanations.rule, rule_facts(RULES[rule])))
