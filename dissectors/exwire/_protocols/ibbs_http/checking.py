"""Hold the XML of a bid against its schema and the rules on bids."""

from collections.abc import Iterator
from difflib import get_close_matches

from exwire._analysis.finding import Finding
from exwire._forms.judge import judge
from exwire._forms.message import Item
from exwire._printable import quoted
from exwire._protocols.ibbs_http import ATTRIBUTES, IBBS_HTTP, ORDER, ROOT
from exwire._protocols.ibbs_http.checksum import checksum_fault
from exwire._protocols.ibbs_http.message import BidMessage
from exwire._protocols.ibbs_http.xml_text import Node
from exwire._wording import joined


def is_readable(message: BidMessage) -> bool:
    """Whether it is XML with an order of a known code. If not, this is reported."""
    root, error, offset, past_limit = message.parsed
    if past_limit:
        message.unread(f"The XML {past_limit}")
    elif root is None:
        message.report(message.faulty("message.syntax", f"The XML cannot be parsed: {error}.", offset))
    elif root.tag != ROOT or not message.orders:
        text = f"The XML must be an {ROOT} that holds an {ORDER}, both in upper case."
        message.report(message.faulty("message.syntax", text, root.start))
    elif message.layout.code is None:
        codes = [str(each.code) for each in IBBS_HTTP.layouts if each.sender == message.sender]
        rule = "message.direction" if message.value("code") in IBBS_HTTP.by_code else "message.unknown"
        message.report(message.wrong(rule, message.layout["code"], joined(codes, "or")))
    else:
        return True
    return False


def request_faults(request: BidMessage) -> Iterator[Finding]:
    whole = True
    for order in request.orders:
        structure = list(_structure_faults(request, order))
        yield from structure
        whole = whole and all(finding.rule.name == "field.order" for finding in structure)
        yield from _value_faults(request, order)
    count = request.value("order_count")
    if isinstance(count, int) and count != len(request.orders):
        expected = f"{len(request.orders)}, the number of orders"
        finding = request.wrong("session.count", ATTRIBUTES["ORDERCOUNT"], expected)
        finding.advice = "Send one order a request, with an ORDERCOUNT of 1."
        yield finding
    # What was hashed in the place of a missing value is unknown.
    if (
        whole
        and request.text("member_code")
        and request.text("login_id")
        and (fault := checksum_fault(request))
    ):
        yield fault


def reply_faults(reply: BidMessage, request: BidMessage | None) -> Iterator[Finding]:
    """For a bid that was accepted. A reply may repeat the order of its request, and its checksum."""
    if request and any(finding.rule.severity == "error" for finding in request.findings):
        return
    structure = [finding for order in reply.orders for finding in _structure_faults(reply, order)]
    yield from structure
    echoed = request and request.text("checksum") == reply.text("checksum")
    if not structure and not echoed and (fault := checksum_fault(reply)):
        yield fault


def _structure_faults(message: BidMessage, order: Node) -> Iterator[Finding]:
    schema, tags = list(message.elements), [node.tag for node in order.children]
    missing = [tag for tag in schema if tag not in tags]
    strangers = [
        node for n, node in enumerate(order.children) if node.tag not in schema or node.tag in tags[:n]
    ]
    if missing:
        text = f"The order lacks {joined(missing)}: the schema wants every element, even an empty one."
        near = get_close_matches(missing[0], [node.tag.upper() for node in strangers], 1, 0.75)
        if misspelt := next((node for node in strangers if [node.tag.upper()] == near), None):
            text = f"The order has {quoted(misspelt.tag.encode())}, which must be spelled {missing[0]}."
        finding = message.faulty("field.missing", text, (misspelt or order).start)
        finding.field, finding.advice = (
            message.elements[missing[0]].name,
            "`exwire explain PROTOCOL CODE` lists them.",
        )
        yield finding
    elif strangers:
        node = strangers[0]
        what = "more than once" if node.tag in schema else "which the schema does not"
        finding = message.faulty(
            "field.unexpected", f"The order has {quoted(node.tag.encode())}, {what}.", node.start
        )
        finding.advice = "Remove the element."
        yield finding
    elif wrong := next(
        ((node, tag) for node, tag in zip(order.children, schema, strict=True) if node.tag != tag), None
    ):
        node, tag = wrong
        finding = message.faulty("field.order", f"{node.tag} stands where the schema has {tag}.", node.start)
        finding.field, finding.expected, finding.found = message.elements[node.tag].name, tag, node.tag
        yield finding


def _value_faults(request: BidMessage, order: Node) -> Iterator[Finding]:
    found = {item.field.name: item for item in (*request.attribute_items(), *request.order_items(order))}
    form = request.layout
    # A rule that reads a missing element would only report it again.
    names = tuple(name for name, tag in form.tags.items() if name in found or tag in ATTRIBUTES)
    items = [found.get(name) or Item(form[name], "") for name in names]
    for fault in judge(form, names).faults([item.text for item in items]):
        if order is request.orders[0] or form.tags[fault.name] not in ATTRIBUTES:
            yield request.wrong(fault.rule.name, items[fault.place], fault.expected)
