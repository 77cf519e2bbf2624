"""The rules on one message, and the words in which a protocol writes them.

when(equals("depository", "CDSL")).require(unset("dp_id"), digits("client_id", 16))
"""

from collections.abc import Sequence
from typing import NamedTuple

from exwire._description.predicates import Empty, OneOf, Predicate, Shape

PRINTABLE = frozenset(range(0x20, 0x7F))
EVERY_BYTE = frozenset(range(256))


class Check(NamedTuple):
    requirements: Sequence[Predicate]
    condition: Predicate | None = None
    #: How a finding names the condition, where its own statement would be clumsy.
    occasion: str = ""
    #: Overrides the rule that each requirement implies.
    rule: str = ""
    #: The exchange's error code that a breach should earn.
    predicts: int | None = None
    #: Whether breaches share one cause, so that the first alone is reported.
    once: bool = False
    #: A setting and the value under which alone the check applies.
    setting: tuple[str, str] | None = None


class When(NamedTuple):
    condition: Predicate | None = None
    occasion: str = ""

    def require(
        self,
        *requirements: Predicate,
        rule: str = "",
        predicts: int | None = None,
        once: bool = False,
        setting: tuple[str, str] | None = None,
    ) -> Check:
        return Check(requirements, self.condition, self.occasion, rule, predicts, once, setting)


when = When
require = When().require


def empty(name: str) -> Predicate:
    return Empty(name)


def present(name: str) -> Predicate:
    return ~Empty(name)


def equals(name: str, *values: str | int) -> Predicate:
    return OneOf(name, values)


def between(name: str, low: int, high: int) -> Predicate:
    return OneOf(name, range(low, high + 1))


def listed(name: str) -> Predicate:
    """One of the values that the field's own table labels."""
    return OneOf(name)


def optional(predicate: Predicate) -> Predicate:
    """The predicate holds, or its field is empty."""
    return predicate | Empty(predicate.names[0])


def unset(name: str) -> Predicate:
    """A text column that is blank or spells zero."""
    predicate = optional(OneOf(name, [0]))
    predicate.rule = Empty.rule
    return predicate


def digits(name: str, count: int | None = None) -> Predicate:
    if count is None:
        return Shape(name, "digits", "[0-9]+")
    return Shape(name, f"{count} digits", f"[0-9]{{{count}}}")


def has(name: str, description: str, characters: str) -> Predicate:
    """At least one character of a class."""
    return Shape(name, f"a text with {description}", f".*[{characters}].*")


def pan(name: str) -> Predicate:
    shape = Shape(name, "a PAN: five letters, four digits and a letter", "[A-Za-z]{5}[0-9]{4}[A-Za-z]")
    shape.rule = "field.pan"
    return shape
