"""Say in a sentence or two how a session went, tying the consequence to its cause."""

from exwire._analysis.finding import Finding
from exwire._analysis.message import Message
from exwire._analysis.refusals import describe_refusal
from exwire._analysis.session import Closed, Session
from exwire._description.layout import CLIENT
from exwire._wording import counted, duration, lowered, sentence

_BLIND_SPOTS = {
    "capture.encrypted": "The traffic looks encrypted, so its content was not checked.",
    "nnf.other-segment": "This is NNF of another NSE segment, so only its frames were checked.",
    "capture.ambiguous": "It holds only heartbeats, which IML and iBBS share.",
}
_LOSSES = ("capture.gap", "capture.snaplen", "capture.midstream")


def verdict(session: Session) -> str:
    first, second = _sentences(session)
    if session.same_as:
        again = f"This is attempt {session.attempt} in a row with the same fault."
        first, second = f"{first.rstrip('.')}{_continuing(second, session)}.", again
    return f"{first} {second}".strip()


def describe_close(close: Closed, after: Message | None) -> str:
    text = f"the {close.side} {'reset' if close.reset else 'closed'} the connection"
    if after is None:
        return f"{text} before any message"
    return f"{text} {duration(close.time - after.time)} after {after.title}"


def _continuing(second: str, session: Session) -> str:
    """Fold a refusal's explanation into the first sentence, to leave room for the story."""
    return f"; {lowered(second)}" if session.first_refusal else ""


def _sentences(session: Session) -> tuple[str, str]:
    if session.first_refusal:
        what, why = describe_refusal(session.first_refusal)
        more = f", and {session.refusals - 1:,} more after it" if session.refusals > 1 else ""
        return what[:-1] + more + ".", why
    if session.dropped and session.first_close:
        return _dropped(session, session.first_close)
    if session.first_error:
        return _violations(session, session.first_error), _ending(session)
    return _clean(session)


def _dropped(session: Session, close: Closed) -> tuple[str, str]:
    if finding := session.provocation():
        return sentence(describe_close(close, finding.message) + _fault(finding)), ""
    if session.first_error:
        why = _violations(session, session.first_error)
    elif any(map(session.reported, _LOSSES)):
        why = "Nothing that the capture holds of the session broke a rule."
    else:
        why = _blind_spot(session) or "No message before that broke a rule that exwire can see."
    return sentence(describe_close(close, close.after) + ", with no logoff"), why


def _violations(session: Session, first: Finding) -> str:
    errors = session.count("error")
    where = f" in {first.message.title}" if first.message else ""
    who = f"the {first.blame}" if first.blame else "the session" if session.client else "the file"
    if errors == 1:
        return sentence(f"{who} broke a rule{where}{_fault(first)}")
    if session.one_mistake:
        times = "twice" if errors == 2 else f"{errors:,} times"
        return sentence(f"{who} made one mistake {times}, first{where}{_fault(first)}")
    return sentence(f"of {errors:,} errors, the first is {who}'s,{where}{_fault(first)}")


def _fault(finding: Finding) -> str:
    if finding.cause and not finding.rule.name.startswith(("field.", "file.")):
        return f", whose {finding.rule.cause(finding.cause).about.removeprefix('The ').rstrip('.')}"
    predicate = finding.of_its_message
    return f": it {predicate}" if predicate else f": {lowered(finding.text)}"


def _clean(session: Session) -> tuple[str, str]:
    if blind_spot := _blind_spot(session):
        return blind_spot, _ending(session)
    if not session.messages:
        return "The capture holds no whole message of this session.", _ending(session)
    found = f"no error in {counted(session.messages, 'message')}"
    if any(map(session.reported, _LOSSES)):
        found += ", though the capture lacks part of the session"
    if (warning := session.first_warning) and warning.message:
        return sentence(found), f"Message {warning.message.number} has a warning: {lowered(warning.text)}."
    return sentence(found), _ending(session)


def _blind_spot(session: Session) -> str:
    return next((text for rule, text in _BLIND_SPOTS.items() if session.reported(rule)), "")


def _ending(session: Session) -> str:
    close = session.first_close
    if close is None:
        return "The client logged off." if session.logged_off else ""
    if not session.logged_off:
        return sentence(describe_close(close, close.after))
    who = "" if close.side == CLIENT else "the exchange "
    return f"The client logged off and {who}{'reset' if close.reset else 'closed'} the connection."
