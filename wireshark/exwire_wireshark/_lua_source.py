"""Write Python values as Lua tables that a person can read."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import TypeAlias

Data: TypeAlias = "str | int | float | Sequence[Data] | Mapping[str, Data] | Mapping[int, Data] | None"

_WIDTH = 120
_NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)
_KEYWORDS = (
    "and break do else elseif end false for function goto if in local nil not or repeat return then "
    "true until while"
)
_ESCAPES = {
    **{byte: f"\\{byte:03}" for byte in range(256) if not 0x20 <= byte < 0x7F},
    ord('"'): '\\"',
    ord("\\"): "\\\\",
}


def lua(value: Data, indent: int = 0, used: int = 0) -> str:
    """A table goes on one line if it fits. Keys whose value is None or False are left out."""
    flat = _flat(value)
    if isinstance(value, int | float | None) or indent + used + len(flat) < _WIDTH:
        return flat
    margin, lines = " " * (indent + 2), [""]
    if isinstance(value, str):
        # \z swallows the blanks after it, so a line may end only where a word begins.
        pieces = re.findall(rf"(?:.{{1,{_WIDTH - indent - used - 4}}}(?:(?<= )(?! )|$)|.+)", flat)
        return f"\\z\n{margin}".join(pieces)
    entries = [f"{key}{lua(item, indent + 2, len(key))}," for key, item in _entries(value)]
    one_a_line = all(entry.endswith("},") for entry in entries)
    for entry in entries:
        both = margin + lines[-1] + entry
        if lines[-1] and (one_a_line or "\n" in both or len(both) >= _WIDTH):
            lines.append("")
        lines[-1] = f"{lines[-1]} {entry}".lstrip()
    return "".join(["{\n", *(f"{margin}{line}\n" for line in lines), " " * indent, "}"])


def _flat(value: Data) -> str:
    if isinstance(value, str):
        return f'"{value.encode().decode("latin-1").translate(_ESCAPES)}"'
    if value is None or isinstance(value, bool):
        return "nil" if value is None else str(value).lower()
    if isinstance(value, int | float):
        return repr(value).replace("inf", "math.huge") if math.isinf(value) else repr(value)
    entries = ", ".join(key + _flat(item) for key, item in _entries(value))
    return f"{{ {entries} }}" if entries else "{}"


def _entries(table: Sequence[Data] | Mapping[str, Data] | Mapping[int, Data]) -> Iterator[tuple[str, Data]]:
    if not isinstance(table, Mapping):
        yield from (("", item) for item in table)
        return
    for key, item in table.items():
        is_name = isinstance(key, str) and _NAME.fullmatch(key) and key not in _KEYWORDS.split()
        if item is not None and item is not False:
            yield f"{key} = " if is_name else f"[{_flat(key)}] = ", item
