"""One row of a message's table."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import Literal, NamedTuple, TypeAlias

from exwire._description.codecs import Codec, Value

#: `secret` is never shown, `sensitive` is partly masked, and `personal` is shown but identifies
#: an investor.
Privacy: TypeAlias = Literal["public", "personal", "sensitive", "secret"]
Labels: TypeAlias = Mapping[str, str] | Mapping[int, str]

NO_LABELS: Mapping[str, str] = MappingProxyType({})


class Bit(NamedTuple):
    """A named flag inside a field, which is read as one big-endian number."""

    name: str
    mask: int
    about: str = ""


class Field(NamedTuple):
    name: str
    size: int
    codec: Codec
    about: str = ""
    labels: Labels = NO_LABELS
    privacy: Privacy = "public"
    bits: tuple[Bit, ...] = ()
    #: Whether a request must fill it in.
    required: bool = False
    #: Whether it carries nothing. The layout numbers such fields.
    filler: bool = False
    #: Its place, from 1, in a repeated group; 0 outside one.
    repeat: int = 0
    #: From the message's first byte on the wire. The layout sets it.
    offset: int = 0

    @property
    def end(self) -> int:
        return self.offset + self.size

    @property
    def span(self) -> slice:
        return slice(self.offset, self.offset + self.size)

    def read(self, data: bytes) -> Value:
        return self.codec.decode(data[self.offset : self.offset + self.size])

    def label(self, value: Value) -> str | None:
        """What a listed value means."""
        wanted = str(value).upper()
        return next((text for key, text in self.labels.items() if str(key) == wanted), None)
