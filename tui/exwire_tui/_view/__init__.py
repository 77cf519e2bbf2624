"""The Textual app behind `exwire view`."""

from exwire_tui._view.launch import run_view

__all__ = ["run_view"]
