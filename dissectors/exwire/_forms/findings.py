"""Word and place the findings on a form."""

from exwire import _limits
from exwire._analysis.finding import Finding
from exwire._analysis.session import Session
from exwire._description.rules import Rule
from exwire._forms.message import FormMessage, Item


def wrong_value(
    rule: Rule,
    message: FormMessage,
    item: Item,
    expected: str,
    predicts: int | None = None,
    *,
    found: str = "",
) -> Finding:
    found = found or message.quote(item)
    verb = "must" if rule.severity == "error" else "should"
    finding = Finding(rule, f"{item.field.name} is {found}, but {verb} be {expected}.", message.sender)
    finding.predicts, finding.expected, finding.found = predicts, expected, found
    return pointing_at(item, message, finding)


def pointing_at(item: Item, message: FormMessage, finding: Finding) -> Finding:
    finding.message, finding.field = message, item.field.name
    if item.end or item.start:
        finding.offset, finding.length = item.start, item.end - item.start
    return finding


def only_counted(session: Session, rule: Rule, field: str | None) -> bool:
    """Count a finding that is past the limit on those listed, and say so: it need not be worded."""
    if rule.name in session.context.options.ignore:
        return True
    if session.tally[rule.name, field] < _limits.LISTED_FINDINGS:
        return False
    session.tally[rule.name, field] += 1
    return True
