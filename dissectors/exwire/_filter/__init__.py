"""A filter language in the style of Wireshark's display filters."""

from exwire._filter.operands import known_names
from exwire._filter.parser import Filter, FilterError, compile_filter

__all__ = ["Filter", "FilterError", "compile_filter", "known_names"]
