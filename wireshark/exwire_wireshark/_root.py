"""Wireshark 4.4 skips a user's plugin for root, and does not say so itself."""

import os


def root_warning() -> str | None:
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        return "newer versions of Wireshark load no user's plugin for root, so run this as an ordinary user"
    return None
