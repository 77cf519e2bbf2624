"""Offer field names for the word that is being typed in a filter."""

import re
from typing import NamedTuple

from exwire._filter import known_names

_WORD_AT_END = re.compile(r"(?:^|[(!]|&&|\|\||\b(?:and|or|not)\s)\s*([\w.]+)$", re.IGNORECASE)
_WORD = re.compile(r"[\w.]+")


class Completion(NamedTuple):
    #: Where the word begins that a name would replace.
    start: int
    names: list[str]


def completion(typed: str, prefix: str) -> Completion:
    """The likeliest first: names of this protocol, names that begin with the word, short names."""
    match = _WORD_AT_END.search(typed)
    if not match or typed.count('"') % 2:
        return Completion(len(typed), [])
    word = match[1].lower()

    def unlikeliness(name: str) -> tuple[bool, bool, bool, int]:
        head, _, tail = name.rpartition(".")
        foreign = head in known_names() and head not in (prefix, "frame")
        return name != word, not (name.startswith(word) or tail.startswith(word)), foreign, len(name)

    return Completion(match.start(1), sorted((n for n in known_names() if word in n), key=unlikeliness))


def last_name(typed: str) -> str | None:
    """The field that the text last spoke of."""
    return next((word for word in reversed(_WORD.findall(typed)) if word in known_names()), None)


def described(name: str) -> str:
    value_type, about, labels = known_names()[name].name
    values = ", ".join(f"{value} = {label}" for value, label in labels.items())
    return ". ".join(filter(None, [f"{name}: {value_type}", about.rstrip("."), values]))
