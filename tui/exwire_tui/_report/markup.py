"""Put captured text into HTML or XML."""

from html import escape

from exwire._printable import printable


def safe(text: str) -> str:
    """Captured text as inert ASCII, whatever the encoding of the stream that carries it."""
    return escape(printable(text)).encode("ascii", "xmlcharrefreplace").decode()
