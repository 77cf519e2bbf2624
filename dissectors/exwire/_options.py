"""What a user can choose about an analysis."""

import os
from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

from exwire import _limits
from exwire._description.layout import Layout
from exwire._description.rules import RULES
from exwire._errors import InputError, UsageError
from exwire._printable import printable
from exwire._protocols import SETTINGS, STREAM_PROTOCOLS
from exwire._protocols.nnf.frames import layout_of
from exwire._wording import joined, suggestion

_LAST_PORT = 65535
_KEY_FILE_BYTES = 4096

Path: TypeAlias = str | os.PathLike[str]


class MasterFrames(tuple[tuple[Layout, bytes], ...]):
    """NNF's master messages. Layouts are compared by identity, so only the frames are pickled."""

    @classmethod
    def of(cls, frames: Iterable[bytes]) -> "MasterFrames":
        return cls((layout_of(frame, "exchange").layout, frame) for frame in frames)

    def __reduce__(self) -> tuple[object, ...]:
        return self.of, ([frame for _, frame in self],)


class Options(NamedTuple):
    #: Rule names, with families spelled out.
    ignore: frozenset[str]
    #: A value for every setting.
    settings: Mapping[str, str]
    decode_as: Mapping[int, str]
    #: The key of iBBS over HTTP, as the exchange gave it.
    ibbs_key: bytes | None = None
    #: A path, because a running client goes on adding to the file.
    tls_keylog: str | None = None
    masters: tuple[tuple[Layout, bytes], ...] = ()


def make_options(
    *,
    ignore: Iterable[str] = (),
    settings: Mapping[str, str] | None = None,
    decode_as: Mapping[int, str] | None = None,
    ibbs_key_file: Path | None = None,
    tls_keylog: Path | None = None,
    masters: Iterable[Path] = (),
) -> Options:
    """Check the choices and fill in the defaults."""
    for name, value in (settings or {}).items():
        if name not in SETTINGS:
            raise UsageError(f"there is no setting {name!r}; there is {joined(SETTINGS)}")
        if value not in SETTINGS[name].values:
            raise UsageError(f"{name} is {joined(SETTINGS[name].values, 'or')}, not {value!r}")
    for port, protocol in (decode_as or {}).items():
        if not 0 < port <= _LAST_PORT:
            raise UsageError(f"{port} is not a port")
        if protocol not in STREAM_PROTOCOLS:
            raise UsageError(f"a port is {joined(STREAM_PROTOCOLS, 'or')}, not {protocol!r}")
    defaults = {name: setting.values[0] for name, setting in SETTINGS.items()}
    names = [ignore] if isinstance(ignore, str) else ignore
    return Options(
        frozenset(rule for name in names for rule in _rules_named(name)),
        {**defaults, **(settings or {})},
        dict(decode_as or {}),
        None if ibbs_key_file is None else _ibbs_key(ibbs_key_file),
        None if tls_keylog is None else _key_log(tls_keylog),
        _masters([masters] if isinstance(masters, str | os.PathLike) else list(masters)),
    )


def _start_of(path: Path, size: int) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read(size)
    except OSError as error:
        raise InputError(f"{printable(os.fspath(path))}: {error.strerror}") from None


def _key_log(path: Path) -> str:
    _start_of(path, 0)
    if os.path.getsize(path) > _limits.KEY_LOG_BYTES:
        limit = _limits.KEY_LOG_BYTES // _limits.MEBIBYTE
        raise InputError(
            f"{printable(os.fspath(path))} is larger than {limit} MiB; keep only its latest lines"
        )
    return os.path.abspath(path)


def _ibbs_key(path: Path) -> bytes:
    from exwire._files.text import as_utf8

    lines = [line for line in as_utf8([_start_of(path, _KEY_FILE_BYTES)]).splitlines() if line.strip()]
    if len(lines) != 1:
        raise InputError(f"{printable(os.fspath(path))} must hold the iBBS key alone, on one line")
    return lines[0]


def _masters(paths: list[Path]) -> tuple[tuple[Layout, bytes], ...]:
    if not paths:
        return ()
    from exwire._files.masters import master_frames

    return MasterFrames.of(master_frames(os.fspath(path) for path in paths))


def _rules_named(name: str) -> list[str]:
    family = name.rstrip(".*") + "."
    if rules := [rule for rule in RULES if rule == name or rule.startswith(family)]:
        return rules
    raise UsageError(f"there is no rule {name!r}{suggestion(name, RULES)}")
