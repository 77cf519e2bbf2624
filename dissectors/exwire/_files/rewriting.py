"""Tell a value that a spreadsheet rewrote from one that was wrong to begin with."""

import datetime as dt
import re
from functools import lru_cache
from itertools import product

from exwire._description.fields import Field
from exwire._forms.values import Calendar

#: How a spreadsheet spells a number of twelve digits or more.
SCIENTIFIC = re.compile(r"[0-9](?:[.,][0-9]+)?E\+[12][0-9]")
#: Grouped digits, a decimal comma, or an exponent.
_RESTYLED = re.compile(
    r"[0-9]{1,3}(?:[, ][0-9]{2,3})*[, ][0-9]{3}(?:\.[0-9]+)?|[0-9.]+,[0-9]+|[0-9]\.[0-9]+[Ee][-+][0-9]{2}"
)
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
    if field.label(text) or not isinstance(field.codec.decode(text.encode()), str):
        return False
    if isinstance(field.codec, Calendar):
        if field.codec.form == "DDMMYYYY" and len(text) == field.size - 1:
            return not isinstance(field.codec.decode(b"0" + text.encode()), str)
        same_style = "/" in text and "/" in field.codec.form
        return (first_of_its_kind or same_style) and _is_some_date(text)
    if field.labels:
        return text.isdigit() and text.zfill(field.size) in map(str, field.labels)
    if field.codec.value_type == "integer" and re.fullmatch(r"[0-9]+\.0+", text):
        return True
    return field.codec.value_type != "text" and bool(_RESTYLED.fullmatch(text))


@lru_cache(maxsize=4096)
def _is_some_date(text: str) -> bool:
    if _DAY_NUMBER.fullmatch(text):
        return True
    words = re.sub(r"[-/., ]+|(?<=[0-9])T(?=[0-9])", " ", text)
    for spelling in _SPELLINGS:
        if spelling.count(":") == words.count(":") and spelling.count(" ") == words.count(" "):
            try:
                dt.datetime.strptime(words, spelling)
            except ValueError:
                continue
            return True
    return False
