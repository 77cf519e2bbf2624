"""Take the keyboard from the program at the other end of the pipe.

In `ssh gateway tcpdump -w - | exwire view -`, ssh reads the terminal too, and would swallow
about every other key. It stops for good at an end of file, so the terminal is made to send one:
it is asked for its status while the first character of its answer means end of file.
"""

import os
import select
import sys
import time

_ASK_STATUS, _FIRST_OF_ANSWER, _LAST_OF_ANSWER = b"\x1b[5n", b"\x1b", b"n"
_LOCAL_MODES, _CHARACTERS = 3, 6
#: Seconds for the terminal to answer, and then for the other reader to have its turn.
_ANSWER_WAIT, _TURN = 1.0, 0.15


def end_other_readers(terminal: int) -> None:
    """`terminal` is a descriptor that is open for reading and writing."""
    if sys.platform == "win32":
        return
    import termios

    before, during = termios.tcgetattr(terminal), termios.tcgetattr(terminal)
    during[_LOCAL_MODES] = (during[_LOCAL_MODES] | termios.ICANON) & ~termios.ECHO
    during[_CHARACTERS][termios.VEOF], during[_CHARACTERS][termios.VEOL] = _FIRST_OF_ANSWER, _LAST_OF_ANSWER
    termios.tcsetattr(terminal, termios.TCSAFLUSH, during)
    try:
        os.write(terminal, _ASK_STATUS)
        if select.select([terminal], [], [], _ANSWER_WAIT)[0]:
            time.sleep(_TURN)
    finally:
        termios.tcsetattr(terminal, termios.TCSAFLUSH, before)
