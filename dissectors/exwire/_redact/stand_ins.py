"""Invent values of the same length and shape as real ones."""

import hashlib
import secrets
import string

_LETTERS, _DIGITS = string.ascii_uppercase.encode(), string.digits.encode()
#: NNF's password policy counts these alone as special.
_POLICY_SPECIALS = b"$#@&^%*"


def _flattened(byte: int) -> int:
    if byte >= 0x80:
        # Each stays the same part of a UTF-8 character, so that the count of characters holds.
        return 0xA9 if byte < 0xC0 else 0xC3 if byte < 0xE0 else 0xE2 if byte < 0xF0 else 0xF1
    character = chr(byte)
    if character.isalnum():
        return ord("9" if character.isdigit() else "X" if character.isupper() else "x")
    if character in " \0\r\n":
        return byte
    return ord("#") if byte in _POLICY_SPECIALS else ord("!") if character.isprintable() else 1


#: For `bytes.translate`: keeps the kind of each byte and nothing else.
FLATTEN = bytes(map(_flattened, range(256)))


class StandIns:
    """Equal values get equal stand-ins. The key is never stored, so none can be worked back."""

    def __init__(self) -> None:
        self._key = secrets.token_bytes(32)

    def noise(self, seed: bytes, size: int) -> bytes:
        return hashlib.shake_256(self._key + seed).digest(size)

    def text(self, raw: bytes, *, secret: bool = False) -> bytes:
        """Padding, case and leading zeros stay, as rules look at them and comparisons do not."""
        value = raw.lstrip(b" 0" if not secret else b" ").rstrip(b" \0")
        start = len(raw) - len(raw.lstrip(b" 0" if not secret else b" "))
        seed, invented = value if secret else value.upper(), value
        while invented.upper() == value.upper() and any(byte in _LETTERS + _DIGITS for byte in value.upper()):
            seed += b"+"
            dice = self.noise(seed, len(value))
            invented = bytes(
                _like(byte, die, first=not n) for n, (byte, die) in enumerate(zip(value, dice, strict=True))
            )
        invented = bytes(
            FLATTEN[b] if b >= 0x80 or (secret and not chr(b).isalnum()) else b for b in invented
        )
        return raw[:start] + invented + raw[start + len(value) :]

    def number(self, raw: bytes) -> bytes:
        """A big-endian number of as many digits."""
        invented = int(self.text(b"%d" % int.from_bytes(raw)))
        return (invented % (1 << 8 * len(raw))).to_bytes(len(raw))


def _like(byte: int, die: int, *, first: bool) -> int:
    if byte in _DIGITS:
        # A mobile number starts with 6 to 9, and a leading zero would shorten a number.
        choices = _DIGITS if not first else b"6789" if byte >= ord("6") else b"12345"
    elif bytes([byte]).isalpha():
        choices = _LETTERS if byte in _LETTERS else _LETTERS.lower()
    else:
        return byte
    return choices[die % len(choices)]
