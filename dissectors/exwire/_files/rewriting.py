"""Tell a value that a spreadsheet rewrote from one that was wrong to begin with."""

import datetime as dt
import re
from collections.abc import Callable
from decimal import Decimal
from functools import lru_cache
from itertools import product

from exwire._description.fields import Field
from exwire._forms.values import Calendar


def _ungrouped(match: re.Match[str]) -> str:
    return re.sub("[^0-9]", "", match[1]) + (f".{match[2]}" if match[2] else "")


#: How a spreadsheet spells a number of twelve digits or more.
SCIENTIFIC = re.compile(r"[0-9](?:[.,][0-9]+)?E\+[12][0-9]")
_GAP = "[, '\xa0\u202f]"
#: Each style of a number, and the plain spelling of what it matches.
_STYLES: tuple[tuple[str, Callable[[re.Match[str]], str]], ...] = (
    (r"([0-9]+)\.0+", lambda match: match[1]),
    (r"[0-9](?:\.[0-9]+)?[Ee][-+][0-9]{2}", lambda match: f"{Decimal(match[0]).normalize():f}"),
    (
        rf"([0-9]{{1,3}}(?:{_GAP}[0-9]{{2,3}})*{_GAP}[0-9]{{3}})(?:[.,]0+|[.,]([0-9]+))?",
        _ungrouped,
    ),
    # One point alone may be a decimal point, and then the value is just wrong.
    (r"([0-9]{1,3}(?:\.[0-9]{3}){2,})(?:,0+|,([0-9]+))?", _ungrouped),
    (r"([0-9]+(?:\.[0-9]{3})?),([0-9]+)", _ungrouped),
)
_LONGEST_REWRITTEN = 40
_DAY_NUMBER = re.compile(r"[2-5][0-9]{4}(?:\.[0-9]+)?")
_DAYS = ("%d %m %Y", "%m %d %Y", "%Y %m %d", "%d %b %Y", "%b %d %Y", "%d %B %Y", "%B %d %Y")
_CLOCKS = ("", " %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p")
_SPELLINGS = [day.replace("%Y", year) + clock for clock, year, day in product(_CLOCKS, ("%Y", "%y"), _DAYS)]


def is_rewritten(field: Field, text: str, *, first_of_its_kind: bool) -> bool:
    """For a value that breaks its field's rules.

    A spreadsheet respells every date of a column, so a date in another style after right ones is
    just wrong. Lost zeros and swapped months show only on some days.
    """
    if SCIENTIFIC.fullmatch(text):
        return True
    if len(text) > _LONGEST_REWRITTEN or field.label(text) or _is_typed_value(field, text):
        return False
    if isinstance(field.codec, Calendar):
        if field.codec.form == "DDMMYYYY" and len(text) == field.size - 1:
            return not isinstance(field.codec.decode(b"0" + text.encode()), str)
        same_style = "/" in text and "/" in field.codec.form
        return (first_of_its_kind or same_style) and _is_some_date(text)
    if field.labels and text.isdigit():
        return text.zfill(field.size) in map(str, field.labels)
    plain = (spell(match) for style, spell in _STYLES if (match := re.fullmatch(style, text)))
    return any(_would_do(field, number) for number in plain)


def _is_typed_value(field: Field, text: str) -> bool:
    return not isinstance(field.codec.decode(text.encode()), str)


def _would_do(field: Field, number: str) -> bool:
    if field.labels:
        return number.lstrip("0") in (str(key).lstrip("0") for key in field.labels)
    if field.codec.value_type == "text":
        return number.isdigit() and len(number) <= field.size
    return _is_typed_value(field, number)


@lru_cache(maxsize=4096)
def _is_some_date(text: str) -> bool:
    if _DAY_NUMBER.fullmatch(text):
        return True
    words = re.sub(r"[-/.,\s]+|(?<=[0-9])T(?=[0-9])", " ", text)
    for spelling in _SPELLINGS:
        if spelling.count(":") == words.count(":") and spelling.count(" ") == words.count(" "):
            try:
                dt.datetime.strptime(words, spelling)
            except ValueError:
                continue
            return True
    return False
