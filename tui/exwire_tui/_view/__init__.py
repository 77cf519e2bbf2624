"""The Textual app behind `exwire view`."""

import os

# Textual reads this as it is imported. At its own 60 frames a second, a key can wait 17 ms for its frame.
os.environ.setdefault("TEXTUAL_FPS", "240")

from exwire_tui._view.launch import run_view

__all__ = ["run_view"]
