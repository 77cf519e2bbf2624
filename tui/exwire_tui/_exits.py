"""Exit statuses."""

FINE, FAULTS, UNUSABLE, NO_EXCHANGE_TRAFFIC = 0, 1, 2, 3
#: What a shell reports for a process ended by SIGINT or SIGPIPE.
INTERRUPTED, CLOSED_PIPE = 130, 141
