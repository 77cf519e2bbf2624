"""Defaults from `exwire.toml`."""

import os
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from exwire import UsageError
from exwire._wording import joined

FILE_NAME = "exwire.toml"
_KINDS = {
    "strict": (bool, "true or false"),
    "ignore": (list, "a list"),
    "set": (dict, "a table"),
    "decode-as": (dict, "a table"),
    "ibbs-key-file": (str, "a path"),
    "tls-keylog": (str, "a path"),
    "master": (list, "a list of paths"),
}


class Config(NamedTuple):
    """The lists are spelled as on the command line."""

    strict: bool = False
    ignore: tuple[str, ...] = ()
    settings: tuple[str, ...] = ()
    decode_as: tuple[str, ...] = ()
    ibbs_key_file: str | None = None
    tls_keylog: str | None = None
    masters: tuple[str, ...] = ()


def load_config(path: str | None) -> Config:
    if path is None and not os.path.isfile(FILE_NAME):
        return Config()
    import tomllib

    from exwire._files.text import as_utf8

    path = path or FILE_NAME
    try:
        with open(path, "rb") as file:
            raw = file.read()
        table = tomllib.loads(b"\n".join(as_utf8([raw]).splitlines()).decode())
    except OSError as error:
        raise UsageError(f"{path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise UsageError(f"{path} is not TOML: {error}") from None
    for key, value in table.items():
        if key not in _KINDS:
            raise UsageError(f"{path}: there is no key {key!r}; there are {joined(_KINDS)}")
        if not isinstance(value, _KINDS[key][0]):
            raise UsageError(f"{path}: {key} must be {_KINDS[key][1]}")
    folder = os.path.dirname(path)

    def beside(name: object) -> str:
        return os.path.join(folder, os.path.expanduser(str(name)))

    return Config(
        table.get("strict", False),
        tuple(map(str, table.get("ignore", ()))),
        tuple(_assignments(table.get("set", {}))),
        tuple(_assignments(table.get("decode-as", {}))),
        beside(table["ibbs-key-file"]) if "ibbs-key-file" in table else None,
        beside(table["tls-keylog"]) if "tls-keylog" in table else None,
        tuple(map(beside, table.get("master", ()))),
    )


def _assignments(table: Mapping[str, Any], prefix: str = "") -> Iterator[str]:
    """TOML reads an unquoted `nnf.amount-unit` as a table inside a table."""
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _assignments(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}={value}"
