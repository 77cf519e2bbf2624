"""Turn captured bytes and text into text that a terminal cannot mistake for a command."""

_BYTE_ESCAPES = {
    **{byte: f"\\x{byte:02x}" for byte in range(256) if not 0x20 <= byte < 0x7F},
    ord('"'): '\\"',
    ord("\\"): "\\\\",
}


def quoted(raw: bytes) -> str:
    """The bytes in double quotes, in printable ASCII alone."""
    return '"' + raw.decode("latin-1").translate(_BYTE_ESCAPES) + '"'


def printable(text: str) -> str:
    """The text with control and invisible characters spelled out."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)
