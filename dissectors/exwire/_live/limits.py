"""Every bound on what live reading holds or waits for. Times are in seconds."""

from exwire._limits import MEBIBYTE

#: Packets that wait for the analysis. Past these, a capture sheds packets and a pipe waits.
BACKLOG_BYTES = 64 * MEBIBYTE
READ_AHEAD_BYTES = 2 * MEBIBYTE
#: Packets that wait in the kernel, or in the relay, for exwire to read them.
CAPTURE_BUFFER_BYTES = 64 * MEBIBYTE

POLL = 0.05
#: The longest that a packet takes from the wire to exwire. dumpcap holds one for 0.25 s.
DELIVERY = 0.5
#: A pipe that has kept exwire waiting this long is being watched, and not just read.
WATCHED_AFTER = 0.5
#: A receiver that takes no bytes for this long has stalled its sender.
STALL = 0.5
DROP_REPORTS = 5.0
PROGRAM_START = 30.0
PROGRAM_END = 3.0
CONNECT = 10.0
#: How long a reset waits for the bytes before it to be delivered.
RESET_DRAIN = 5.0
