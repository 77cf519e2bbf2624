"""Report the checks that one message breaks."""

from exwire._analysis.finding import disagreement
from exwire._analysis.message import Message
from exwire._description.checker import Checker, Clause
from exwire._description.predicates import Within


def report_field_faults(message: Message, checker: Checker) -> None:
    faults = checker.faults(message.data)
    if message.layout.secrets and any(_hints_at_a_slip(fault) for fault in faults):
        message.suspect = True
        vars(message).pop("mask", None)
    for fault in faults:
        finding = disagreement(fault.rule, message, fault.field.name, fault.expected, fault.check.predicts)
        if fault.rule.causes and _right_when_reversed(message.data, fault, checker):
            finding.cause, finding.text = "little-endian", f"{finding.text[:-1]}; its bytes are reversed."
        message.session.report(finding)


def _hints_at_a_slip(fault: Clause) -> bool:
    return fault.field.codec.textual


def _right_when_reversed(data: bytes, fault: Clause, checker: Checker) -> bool:
    field = fault.field
    if field.codec.textual or field.codec.value_type == "bytes":
        return False
    swapped = data[: field.offset] + data[field.span][::-1] + data[field.end :]
    # Nearly any eight bytes are within a range, so that alone proves nothing.
    decoded = field.read(swapped)
    if isinstance(decoded, str) or (isinstance(fault.requirement, Within) and not _is_tiny(data, fault)):
        return False
    return bool(fault.holds(swapped)) and all(other.field != field for other in checker.faults(swapped))


def _is_tiny(data: bytes, fault: Clause) -> bool:
    """A round amount ends in zero bytes, which reversed make a number next to nothing."""
    return not data[fault.field.offset]
