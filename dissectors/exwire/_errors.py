"""The errors that a caller can do something about."""


class ExwireError(Exception):
    """An input or a request that cannot be used. The message is one line, fit to show a user."""


class InputError(ExwireError):
    """The input is missing, empty, unreadable or not of a kind that exwire reads."""


class UsageError(ExwireError):
    """An option, a filter or a name is wrong."""
