"""The verdict on the chosen session, in words."""

from collections.abc import Iterator

from exwire._printable import printable
from exwire._wording import counted
from exwire_tui._report.results import nothing_found
from exwire_tui._terminal import QUIET, Line, wrapped
from exwire_tui._view.look import outcome_span
from exwire_tui._view.model.state import State
from exwire_tui._view.panes.base import TextPane, set_title


class VerdictPane(TextPane, can_focus=False):
    def __init__(self, state: State) -> None:
        super().__init__(id="verdict")
        self._state = state

    def sync(self) -> None:
        subject = self._state.subject
        so_far = "" if subject is None or subject.ended else ", so far"
        set_title(self, f"Verdict on session {subject.record.id}{so_far}" if subject else "Verdict")
        outcome = subject.record.outcome if subject else "none"
        if not self.has_class(outcome):
            self.set_classes(outcome)
        self.show(self.verdict, rewind=False)

    def verdict(self, width: int) -> Iterator[Line]:
        state, run = self._state, self._state.reader.run
        if subject := state.subject:
            text, style = outcome_span(subject.record.outcome)
            lead = f"{text} " if self.screen.has_class("-wide") else f"{text} #{subject.record.id} "
            yield from wrapped([(lead, style), (" ", "")], printable(subject.record.verdict), width, indent=0)
        elif state.store.sessions:
            yield [("This concerns the capture as a whole, and no one session.", QUIET)]
        elif not state.reader.done:
            seen = f" {counted(run.frames, 'packet')} so far." if run.frames else ""
            yield [(f"{'Waiting' if run.live else 'Looking'} for exchange traffic…{seen}", "bold")]
            yield from wrapped([], state.reader.greeting, width, QUIET) if state.reader.greeting else ()
        elif not state.reader.failure:
            yield from wrapped([], nothing_found(run), width, "bold")
            yield from wrapped(
                [], "If you know the exchange's port, use --decode-as PORT=PROTOCOL.", width, QUIET
            )
