"""Draw what `explain` has looked up."""

from collections.abc import Iterator
from typing import Any

from exwire._wording import joined
from exwire_tui._terminal import QUIET, SEVERITY_STYLES, Line, table, wrapped

#: These hold for every text field, so they are stated once.
_ON_ALL_TEXT = ("field.padding", "field.case", "field.ascii", "field.unprintable")


def rule_list(facts: dict[str, Any], columns: int) -> Iterator[Line]:
    size = max(len(each["rule"]) for each in facts["rules"]) + 2
    for each in facts["rules"]:
        lead = [
            (each["rule"].ljust(size), "bold"),
            (each["severity"].ljust(9), SEVERITY_STYLES[each["severity"]]),
        ]
        yield from wrapped(lead, each["summary"], columns)


def rule(facts: dict[str, Any], columns: int) -> Iterator[Line]:
    lead = [(f"{facts['severity']}[{facts['rule']}]", SEVERITY_STYLES[facts["severity"]]), (": ", "")]
    yield from wrapped(lead, facts["summary"], columns, "bold")
    yield []
    yield from wrapped([], facts["explanation"], columns)
    yield []
    yield from wrapped([("help: ", "bold")], facts["help"], columns)
    if facts["causes"]:
        yield []
        yield [("Causes, named only where they reproduce the bytes:", "")]
    for cause in facts["causes"]:
        yield from wrapped(
            [(f"  {cause['cause']:<20}", "bold")], f"{cause['summary']} {cause['help']}", columns
        )


def error_code(facts: dict[str, Any], columns: int) -> Iterator[Line]:
    yield [(f"{facts['protocol']} error {facts['code']}", "bold"), (f"  {', '.join(facts['names'])}", QUIET)]
    yield from wrapped([], f"{facts['meaning']}.", columns)
    if facts["rules"]:
        yield []
        yield [("exwire predicts it for a request that breaks one of these:", "")]
    for text in facts["rules"]:
        yield from wrapped([("  - ", QUIET)], text, columns)


def protocol(facts: dict[str, Any], columns: int) -> Iterator[Line]:
    yield [(facts["title"], "bold")]
    yield from wrapped([], facts["document"], columns, QUIET)
    yield []
    rows = [
        [str(each["code"] or "-"), each["from"] or "-", str(each["size"] or "-"), each["name"]]
        for each in facts["messages"]
    ]
    yield from table([["Code", "From", "Bytes", "Name"], *rows])


def layout(facts: dict[str, Any], columns: int) -> Iterator[Line]:
    yield [(f"{facts['protocol']} {facts['code'] or ''} {facts['name']}".replace("  ", " "), "bold")]
    yield from wrapped([], layout_summary(facts), columns)
    yield []
    size = max(len(field["name"]) for field in facts["fields"]) + 2
    title = "Offset" if facts["size"] else "Place"
    places = [
        str(field.get("place", field["offset"]) or (0 if facts["size"] else "-")) for field in facts["fields"]
    ]
    width = max(map(len, [*places, "Offset"]))
    yield [(f"{title:>{width}}  Length  {'Field':<{size}}Type", QUIET)]
    for place, field in zip(places, facts["fields"], strict=True):
        lead = [(f"{place:>{width}}  {field['length'] or '-':>6}  ", ""), (field["name"].ljust(size), "bold")]
        yield from wrapped(lead, ". ".join(filter(None, [field["type"], field["about"]])), columns)
        for note in field_notes(field):
            yield from wrapped([(" " * (width + 12), "")], note, columns, QUIET, width + 14)


def layout_summary(facts: dict[str, Any]) -> str:
    sizes = joined(map(str, [facts["size"], *facts["other_sizes"]]), "or")
    text = f"From the {facts['from']}. "
    text += f"{sizes} bytes on the wire." if facts["size"] else "Each length is the most that is allowed."
    if facts["replies"]:
        text += f" Answered by {joined(map(str, facts['replies']), 'or')}."
    text += f" In the document: {facts['section']}."
    rules = (each for field in facts["fields"] for each in field["rules"])
    if everywhere := dict.fromkeys(each["expected"] for each in rules if each["rule"] in _ON_ALL_TEXT):
        text += f" Text must be: {'; '.join(everywhere)}."
    return text


def field_notes(field: dict[str, Any]) -> Iterator[str]:
    rules = [each for each in field["rules"] if each["rule"] not in _ON_ALL_TEXT]
    stated = " ".join(each["expected"] for each in rules)
    if any(label not in stated for label in field["values"].values()):
        yield ", ".join(f"{value} = {label}" for value, label in field["values"].items())
    if field["bits"]:
        yield ", ".join(f"{bit['name']} = {bit['mask']:#06x}" for bit in field["bits"])
    for each in rules:
        verb = "should" if each["rule"] == "field.doubtful" else "must"
        yield f"{verb} be {each['expected']}" + (f" [{each['predicts']}]" if each["predicts"] else "")
