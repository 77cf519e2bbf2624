"""Describe rules, error codes and layouts, for `explain` and the reference pages."""

from typing import Any

from exwire._description.checker import Checker, Clause
from exwire._description.fields import Field
from exwire._description.layout import Layout
from exwire._description.protocol import Protocol
from exwire._description.rules import Rule
from exwire._forms.form import Form
from exwire._options import make_options


def rule_facts(rule: Rule) -> dict[str, Any]:
    return {
        "rule": rule.name,
        "severity": rule.severity,
        "summary": rule.summary,
        "explanation": rule.explanation,
        "help": rule.help,
        "causes": [{"cause": c.name, "summary": c.about, "help": c.help} for c in rule.causes],
    }


def error_facts(protocol: Protocol, code: int) -> dict[str, Any]:
    error = protocol.error_codes[code]
    earned_by = dict.fromkeys(
        f"{clause.field.name} must be {clause.expected}"
        for layout in protocol.layouts
        for clause in clauses(protocol, layout)
        if clause.check.predicts == code and clause.field.name != "message_length"
    )
    return {
        "protocol": protocol.name,
        "code": code,
        "names": list(error.names),
        "meaning": error.meaning,
        "rules": list(earned_by),
    }


def protocol_facts(protocol: Protocol) -> dict[str, Any]:
    return {
        "protocol": protocol.name,
        "title": protocol.title,
        "document": protocol.document,
        "messages": [
            {
                "code": layout.code or key_of(layout),
                "name": layout.name,
                "from": layout.sender,
                "size": layout.size or None,
            }
            for layout in protocol.layouts
        ],
    }


def layout_facts(protocol: Protocol, layout: Layout) -> dict[str, Any]:
    own = clauses(protocol, layout)
    return {
        "protocol": protocol.name,
        "code": layout.code or key_of(layout),
        "name": layout.name,
        "from": layout.sender,
        "size": layout.size or None,
        "other_sizes": [
            each.size
            for each in protocol.variants
            if each.size and each.code == layout.code and each is not layout
        ],
        "replies": list(layout.replies),
        "section": layout.section,
        "fields": [
            field_facts(field, [clause for clause in own if clause.field.name == field.name])
            | _place_in_form(layout, index)
            for index, field in enumerate(layout.fields)
        ],
    }


def key_of(layout: Layout) -> str | None:
    """What stands for the code of a file's record or an API's message."""
    return layout.key or None if isinstance(layout, Form) else None


def _place_in_form(layout: Layout, index: int) -> dict[str, Any]:
    """In place of an offset there is a column's number or a tag, and the length is the greatest."""
    if not isinstance(layout, Form):
        return {}
    row = layout.rows[index]
    place = layout.tags.get(row.name) if layout.tags else index + 1
    return {"offset": None, "length": None if row.filler else row.size or None, "place": place}


def field_facts(field: Field, on_field: list[Clause]) -> dict[str, Any]:
    return {
        "name": field.name,
        "offset": field.offset,
        "length": field.size,
        "type": field.codec.value_type,
        "about": field.about or None,
        "privacy": field.privacy,
        "values": {str(value): label for value, label in field.labels.items()},
        "bits": [{"name": bit.name, "mask": bit.mask} for bit in field.bits],
        "rules": [
            {"rule": clause.rule.name, "expected": clause.expected, "predicts": clause.check.predicts}
            for clause in on_field
        ],
    }


def clauses(protocol: Protocol, layout: Layout) -> list[Clause]:
    return Checker(layout, protocol.checks_for(layout), make_options().settings).clauses
