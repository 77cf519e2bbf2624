"""What the sandbox prints: why it refused as it goes, and at the end what the client has tried."""

from collections.abc import Iterator, Sequence

from exwire._analysis.finding import Finding
from exwire._analysis.session import Event
from exwire._sandbox.coverage import Coverage, Tally
from exwire._sandbox.server import Decision
from exwire._wording import lowered
from exwire_tui._live.narrator import Narrator
from exwire_tui._terminal import QUIET, Line, table, wrapped

DISCLAIMER = (
    "The sandbox is a stand-in, built from exwire's reading of the exchange's document. "
    "Passing here is no certification."
)
_ACTIONS = {"refused": "Refused", "ignored": "No reply to", "disconnected": "Disconnected at"}
#: The sandbox has said these already, in its own words.
_OWN_DOING = ("session.rejected", "session.dropped")


def tell(narrator: Narrator, news: Sequence[Event | Decision]) -> None:
    for item in news:
        if isinstance(item, Finding) and item.rule.name in _OWN_DOING:
            continue
        if not isinstance(item, Decision):
            narrator.tell([item])
        elif objection := item.answer.objection:
            request = item.request
            what = f"{_ACTIONS[item.answer.action]} {request.title} of session {request.session.id}"
            narrator.remark(f"{what}: {lowered(objection.text)}.", "bold")


def coverage_report(coverage: Coverage, columns: int) -> Iterator[Line]:
    requests = list(coverage.requests.values())
    tallies = [*requests, *([coverage.others] if coverage.others.sent else [])]
    rows = [
        [str(each.code or "-"), each.name, f"{each.sent:,}", f"{each.passed:,}", _result(each)[0]]
        for each in tallies
    ]
    heading, *lines = table([["Code", "Request", "Sent", "Passed", "Result"], *rows])
    yield from ([], heading)
    for tally, ((text, _),) in zip(tallies, lines, strict=True):
        word, style = _result(tally)
        yield [(text.removesuffix(word), "" if tally.sent else QUIET), (word, style)]
        if tally.reason:
            yield from wrapped([(" " * len("Code  "), "")], tally.reason, columns)
    tried = [each for each in requests if each.sent]
    passed = sum(each.passed == each.sent for each in tried)
    yield []
    yield [
        (f"{len(tried)} of {len(requests)} request types exercised, and {passed} passed every time.", "bold")
    ]
    yield from wrapped([], DISCLAIMER, columns)


def _result(tally: Tally) -> tuple[str, str]:
    if not tally.sent:
        return "not tried", QUIET
    if tally.passed == tally.sent:
        return "passed", "green"
    return ("partly failed", "bold yellow") if tally.passed else ("failed", "bold red")
