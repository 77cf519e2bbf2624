"""The forms of an investor's mobile number and e-mail address."""

from exwire._description.checks import Check, digits, optional, require
from exwire._description.predicates import Shape

CONTACT_CHECKS: tuple[Check, ...] = (
    require(optional(digits("mobile", 10)), rule="field.mobile"),
    require(
        optional(Shape("mobile", "an Indian mobile number, which starts with 6 to 9", "[6-9].*")),
        rule="field.doubtful",
    ),
    require(optional(Shape("email", "an e-mail address", r"[^ @]+@[^ @]+\.[^ @]+"))),
)
