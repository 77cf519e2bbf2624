"""Tie a refusal to its request, and to the field that explains it."""

from exwire._analysis.finding import Finding
from exwire._analysis.message import Message
from exwire._analysis.session import Refusal
from exwire._description.layout import CLIENT
from exwire._description.rules import RULES
from exwire._wording import lowered, sentence


def report_refusal(reply: Message, *, requests_lost: bool) -> None:
    session, request = reply.session, reply.request
    status = reply.value(session.protocol.status_field)
    code = status if isinstance(status, int) and status else None
    explanation = _explanation(request, code) if request else None
    refusal = Refusal(reply, code, _reason(reply, code), explanation)
    session.first_refusal = session.first_refusal or refusal
    session.refusals += 1
    reply.refused = True
    finding = Finding(RULES["session.rejected"], "", CLIENT if explanation else None, message=reply)
    finding.text = " ".join(describe_refusal(refusal))
    if request is None and requests_lost:
        finding.advice = "Capture the request too, to have it checked."
    elif explanation and request:
        finding.advice = f"Mend message {request.number}. {explanation.help}"
    if field := reply.layout.by_name.get(session.protocol.status_field):
        finding.field, finding.offset, finding.length = field.name, field.offset, field.size
    session.report(finding)


def describe_refusal(refusal: Refusal) -> tuple[str, str]:
    """What happened, and why."""
    reply, request = refusal.reply, refusal.reply.request
    what = f"The exchange refused {request.title if request else f'a request, in {reply.title},'}"
    what = sentence(f"{what}{refusal.reason}".rstrip(","))
    if refusal.explanation:
        if predicate := refusal.explanation.of_its_message:
            return what, f"That request {predicate}."
        return what, f"In that request, {lowered(refusal.explanation.text)}."
    if request is None:
        return what, "The capture does not hold that request."
    if error := _errors(request):
        return what, f"No fault in the request accounts for that code, though {lowered(error[0].text)}."
    return what, "The request broke no rule that exwire can see."


def _errors(request: Message) -> list[Finding]:
    return [finding for finding in request.findings if finding.rule.severity == "error"]


def _explanation(request: Message, code: int | None) -> Finding | None:
    for doubt in request.doubts:
        if code in doubt.codes if doubt.codes else not _errors(request):
            request.session.report(doubt.finding)
    request.doubts = ()
    errors = _errors(request)
    if predicted := next((error for error in errors if code and error.predicts == code), None):
        return predicted
    known = request.session.protocol.error_codes.get(code or 0)
    concerns = known.concerns if known else ("",)
    return next((error for error in errors if (error.field or "").startswith(concerns)), None)


def _reason(reply: Message, code: int | None) -> str:
    protocol = reply.session.protocol
    parts = []
    if known := protocol.error_codes.get(code or 0):
        parts.append(lowered(known.meaning))
    if not reply.is_empty("reason_code"):
        parts.append(f"reason {reply.shown('reason_code')}".replace("(", "= ").rstrip(")"))
    if not reply.is_empty(protocol.reason_field):
        parts.append(reply.shown(protocol.reason_field))
    detail = f" ({'; '.join(parts)})" if parts else ""
    if reply.is_empty(protocol.status_field):
        return detail
    return f" with code {code or reply.shown(protocol.status_field)}{detail}"
