"""The layout of a message whose values have no fixed place."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property

from exwire._description.fields import Field
from exwire._description.layout import Layout


@dataclass(eq=False, repr=False)
class Form(Layout):
    """A row's size is the most characters that its value may have. The fields have size 0."""

    _: KW_ONLY
    #: What `exwire explain` knows it by, where it has no code.
    key: str = ""
    #: Each field's name in the XML or JSON.
    tags: Mapping[str, str] = field(default_factory=dict)
    #: The error code that a bad value of each field should earn.
    predicts: Mapping[str, int] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.size = 0

    @cached_property
    def padded(self) -> Layout:
        """The same values in columns of fixed width, which is what checks read."""
        return Layout(self.code, self.name, self.sender, self.role, self.rows)

    @cached_property
    def fields(self) -> tuple[Field, ...]:
        return tuple(each._replace(offset=0, size=0) for each in self.padded.fields)


UNREAD = Form(None, "Unreadable message", None, "notice", [])
