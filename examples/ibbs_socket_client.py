"""An iBBS client in plain sockets: it logs on, bids in an equity issue, and cancels the bid.

    exwire sandbox ibbs
    python examples/ibbs_socket_client.py [--mistake newline]

It takes nothing from exwire: every width is the exchange's document's. All data is invented.
"""

import argparse
import socket
import sys

LOGIN, MEMBER, PASSWORD = "DEMOBID1", "7730", "neem@42x"
APPLICATION = (("DEMOISSUE", 10), ("8800001", 16), ("IND", 5))


def line(code: int, *columns: tuple[object, int]) -> str:
    return str(code) + "".join(str(value).ljust(width) for value, width in columns)


def bid(sender: tuple[tuple[str, int], ...], depository: str) -> str:
    # fmt: off
    return line(
        6002, *APPLICATION, ("MEERA EXAMPLE", 50),
        (depository, 4), ("IN399901" if depository == "NSDL" else 0, 8), ("20004711", 16),
        (200, 11), (72, 7), ("Y", 1), (0, 1), (14400, 12),
        ("AAAPE1234Z", 10), (9999, 6), ("NASBAL", 6), ("471100220033", 16), ("", 11), ("000471", 16),
        *sender, ("", 16), ("N", 1), (1, 1),
    )
    # fmt: on


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("address", nargs="?", default="127.0.0.1:9603", metavar="HOST:PORT")
    parser.add_argument("--mistake", choices=["newline", "depository"], help="Get something wrong.")
    arguments = parser.parse_args()
    host, _, port = arguments.address.rpartition(":")
    with socket.create_connection((host, int(port)), 30) as connection, connection.makefile() as replies:

        def ask(request: str, ending: str = "\n") -> str:
            connection.sendall((request + ending).encode())
            if not (reply := replies.readline()):
                raise ConnectionError("the exchange closed the connection")
            print(f"{request[:4]} -> {reply[:4]} {reply[-251:].strip()}")
            return reply

        logon = ask(line(6000, (LOGIN, 15), (MEMBER, 10), (PASSWORD, 8), ("", 8), ("IB7730", 10)))
        branch, token = logon[32:42], logon[61:111]
        sender = (("V0001", 16), (MEMBER, 10), (LOGIN, 15), (branch, 10), (token, 50))
        if arguments.mistake == "newline":
            connection.settimeout(4)
        request = bid(sender, "CDSL" if arguments.mistake == "depository" else "NSDL")
        reply = ask(request, "" if arguments.mistake == "newline" else "\n")
        if int(reply[348:351]) == 0:
            ask(line(6004, *APPLICATION, *sender, (reply[311:327], 16), ("D", 1)))
        ask(line(6001, (LOGIN, 15), (MEMBER, 10), (token, 50)))


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        sys.exit(str(error))
