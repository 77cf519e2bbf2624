"""Properties of every check on every layout."""

import struct

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exwire._description.checker import Checker
from exwire._description.predicates import Only
from exwire._description.proof import build_proof
from exwire._options import make_options
from exwire._synthetic.examples import encode, example
from kinds import FIXED_LAYOUT_PROTOCOLS, kinds

LAYOUTS = [(protocol, layout) for protocol in FIXED_LAYOUT_PROTOCOLS for layout in protocol.all_layouts()]
every_layout = pytest.mark.parametrize(
    ("protocol", "layout"), LAYOUTS, ids=[f"{p.name}-{each.code}-{each.size}" for p, each in LAYOUTS]
)
TEXTS = (
    b"", b"0", b"1", b"2", b"N", b"Y", b"P", b"D", b"X", b"?", b"M", b"A/B", b"9999", b"NASBAL", b"NSDL",
    b"RIC",
    b"ADDITIONAL", b"INV001", b"B", b"1234567890", b"AAAPE1234Z", b"01/01/2021", b"abcdefg", b"1234567",
    b"ab@@@@@@", b"ab123456", b"abcdefghijklm#1", b"ABCDEFGHIJKLM#1", b"ABCDEFGhijklm#", b"ABCDEFGhijklm1",
)  # fmt: skip


def checker(protocol, layout):
    return Checker(layout, protocol.checks_for(layout), make_options().settings)


def conforming(protocol, layout):
    return [
        encode(protocol, layout, {**example(protocol, layout), **kind}) for kind in kinds(protocol, layout)
    ]


def spoilt(data, field):
    """The message with other values in one field."""
    if field.codec.textual:
        password = [data[field.offset - field.size : field.offset]] * (field.name == "new_password")
        values = [text.ljust(field.size) for text in (*TEXTS, *password) if len(text) <= field.size]
    elif field.size == 8:
        values = [struct.pack(">d", number) for number in (0, -1, 1, 0.5, 1e12)]
    else:
        values = [number.to_bytes(field.size) for number in (0, 1, 2, 7, 33, 250)]
    return (data[: field.offset] + value + data[field.end :] for value in values)


@every_layout
def test_conforming_messages_break_nothing(protocol, layout):
    rules = checker(protocol, layout)
    proves = build_proof(layout, rules.checks)
    for data in conforming(protocol, layout):
        assert [(fault.field.name, fault.expected) for fault in rules.faults(data)] == []
        assert proves(data)


@every_layout
def test_every_check_can_fire_and_the_proof_never_hides_it(protocol, layout):
    rules = checker(protocol, layout)
    proves = build_proof(layout, rules.checks)
    messages = conforming(protocol, layout)
    for clause in rules.clauses:
        if isinstance(clause.requirement, Only):
            field, outsider = clause.field, max(set(range(256)) - clause.requirement.alphabet)
            text = (bytes([outsider]) + b"A" * field.size)[: field.size]
            tries = [messages[0][: field.offset] + text + messages[0][field.end :]]
            if field.size == 1 and not outsider:
                continue
        else:
            tries = (data for message in messages for data in spoilt(message, clause.field))
        breaking = (d for d in tries if (not clause.applies or clause.applies(d)) and not clause.holds(d))
        data = next(breaking, None)
        assert data, f"nothing breaks: {clause.field.name} must be {clause.expected}"
        assert rules.faults(data)
        assert not proves(data)


def told(rules, data):
    return [(fault.field.name, fault.expected) for fault in rules.faults(bytes(data))]


REQUESTS = [(protocol, layout) for protocol, layout in LAYOUTS if layout.role == "entry" and layout.replies]


@pytest.mark.parametrize(
    ("protocol", "layout"), REQUESTS, ids=[f"{p.name}-{each.code}" for p, each in REQUESTS]
)
@settings(max_examples=2)
@given(random=st.randoms(use_true_random=True))
def test_the_proof_and_the_specialist_agree_with_asking_each_rule(protocol, layout, random):
    rules = checker(protocol, layout)
    proves = build_proof(layout, rules.checks)
    learner = checker(protocol, layout)
    messages = conforming(protocol, layout)
    for turn in range(700):
        data, field = bytearray(random.choice(messages)), random.choice(layout.fields)
        if random.random() < 0.5:
            data[field.span] = random.choice(messages)[field.span]
        else:
            data[random.choice([field.offset, field.end - 1])] = random.choice(b" \0\n0123NYa.\x80")
        sound = not rules.faults(bytes(data))
        assert bool(proves(bytes(data))) == sound
        learnt = bool(learner.proves(bytes(data)))
        assert told(learner, data) == told(rules, data)
        assert learnt == sound or (turn < 48 and not learnt)


@pytest.mark.parametrize("prefix", ["nnf", "iml", "ibbs"])
def test_a_name_has_one_type_and_one_privacy(prefix):
    seen = {}
    for field in (field for p, layout in LAYOUTS if p.prefix == prefix for field in layout.fields):
        kind = field.codec.value_type, field.privacy
        assert seen.setdefault(field.name, kind) == kind, field.name


@every_layout
def test_names_are_unique_in_a_layout(protocol, layout):
    names = [(field.name, field.repeat) for field in layout.fields]
    assert len(set(names)) == len(names)
