"""`exwire explain`."""

import json
from collections.abc import Callable, Iterator
from enum import StrEnum
from typing import Annotated, Any

import typer

from exwire import UsageError, _reference
from exwire._description.rules import RULES
from exwire._protocols import PROTOCOLS
from exwire._wording import joined, suggestion
from exwire_tui import _terminal
from exwire_tui._exits import FINE
from exwire_tui._report import explanations
from exwire_tui._terminal import Line

_Explanation = tuple[dict[str, Any], Callable[[dict[str, Any], int], Iterator[Line]]]


class Format(StrEnum):
    text = "text"
    json = "json"


def explain(
    subject: Annotated[
        str | None,
        typer.Argument(metavar="[RULE | ERRORCODE | PROTOCOL]", help="With nothing, lists the rules."),
    ] = None,
    code: Annotated[
        str | None,
        typer.Argument(metavar="[CODE]", help="A transaction code of that protocol, or a format's name."),
    ] = None,
    output: Annotated[Format, typer.Option("--format", help="The explanation's form.")] = Format.text,
) -> int:
    """Explain a rule, an exchange's error code, a protocol, or a message's layout."""
    facts, render = _look_up(subject and subject.lower(), code)
    if output == Format.json:
        print(json.dumps(facts, indent=2))
    else:
        _terminal.write(render(facts, _terminal.width()))
    return FINE


def _look_up(subject: str | None, code: str | None) -> _Explanation:
    if not subject:
        return {"rules": [_reference.rule_facts(rule) for rule in RULES.values()]}, explanations.rule_list
    if code is not None:
        return _message(subject, code)
    if subject in RULES:
        return _reference.rule_facts(RULES[subject]), explanations.rule
    if subject in PROTOCOLS:
        return _reference.protocol_facts(PROTOCOLS[subject]), explanations.protocol
    if (number := _number(subject)) is None:
        raise UsageError(
            f"there is no rule or protocol {subject!r}{suggestion(subject, [*RULES, *PROTOCOLS])}"
        )
    for protocol in PROTOCOLS.values():
        if number in protocol.error_codes:
            return _reference.error_facts(protocol, number), explanations.error_code
    commands = [
        f"`exwire explain {name} {number}`" for name, each in PROTOCOLS.items() if number in each.by_code
    ]
    hint = f"; for the message, try {joined(commands, 'or')}" if commands else ""
    raise UsageError(f"the documents list no error code {number}{hint}")


def _message(name: str, code: str) -> _Explanation:
    if name not in PROTOCOLS:
        raise UsageError(f"the protocol is {joined(PROTOCOLS, 'or')}, not {name!r}")
    number = _number(code)
    family = [PROTOCOLS[name], *(each for each in PROTOCOLS.values() if each.prefix == name)]
    for protocol in family:
        if named := [each for each in protocol.layouts if _reference.key_of(each) == code.lower()]:
            return _reference.layout_facts(protocol, named[0]), explanations.layout
        layouts = [each for each in protocol.all_layouts() if each.code == number and (number or each.size)]
        if layouts and (number is not None or code.lower() == "error"):
            return _reference.layout_facts(protocol, layouts[0]), explanations.layout
        if number is not None and number in protocol.error_codes:
            return _reference.error_facts(protocol, number), explanations.error_code
    raise UsageError(f"{name} has no code {code}; `exwire explain {name}` lists them")


def _number(text: str) -> int | None:
    return int(text) if text.isdecimal() and len(text) < 10 else None
