"""An NNF client in plain sockets: it signs on, then enters, modifies and cancels an order.

    exwire sandbox nnf
    python examples/nnf_socket_client.py [--mistake checksum]

It takes nothing from exwire: every offset is the exchange's document's. All data is invented.
"""

import argparse
import hashlib
import socket
import struct
import sys

USER, BRANCH, BROKER, PASSWORD = 4711, 3, "07730", "Monsoon#Rain42"
PREFIX = struct.Struct(">HI16s")
INVITATION, HEADER_SIZE = 15000, 38


def message(code: int, size: int = HEADER_SIZE, texts: dict[tuple[int, int], str] | None = None) -> bytearray:
    """Zeros, with the header filled in and each text padded to its (offset, width)."""
    body = bytearray(size)
    struct.pack_into(">2sH", body, 6, b"  ", code)
    struct.pack_into(">H", body, 36, size)
    for (offset, width), text in (texts or {}).items():
        body[offset : offset + width] = text.ljust(width).encode()
    return body


def short(body: bytes | bytearray, offset: int) -> int:
    return int.from_bytes(body[offset : offset + 2])


class Connection:
    def __init__(self, address: tuple[str, int], mistake: str | None) -> None:
        self.socket = socket.create_connection(address, timeout=30)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.input = self.socket.makefile("rb")
        self.mistake = mistake
        self.sequence = self.invitations = 0

    def receive(self) -> bytes:
        if len(prefix := self.input.read(PREFIX.size)) < PREFIX.size:
            raise ConnectionError("the exchange closed the connection")
        length, _, digest = PREFIX.unpack(prefix)
        body = self.input.read(length - PREFIX.size)
        if hashlib.md5(body).digest() != digest:
            raise ConnectionError("the exchange's MD5 is wrong")
        if short(body, 8) == INVITATION:
            self.invitations += short(body, 38)
        return body

    def ask(self, body: bytearray, last_reply: int) -> bytes:
        """Send a request, and read up to the given code or an error."""
        while not self.invitations:
            self.receive()
        self.invitations -= 1
        self.sequence += 1
        length = PREFIX.size + len(body)
        covered = PREFIX.pack(length, self.sequence, b"") + body if self.mistake == "checksum" else body
        self.socket.sendall(PREFIX.pack(length, self.sequence, hashlib.md5(covered).digest()) + body)
        while short(reply := self.receive(), 8) != last_reply and not short(reply, 10):
            pass
        print(f"{short(body, 8)} -> {short(reply, 8)}, error code {short(reply, 10)}")
        return reply


def sign_on(connection: Connection) -> None:
    request = message(2300, 216, {(40, 25): PASSWORD, (120, 5): BROKER, (198, 14): "5550107"})
    struct.pack_into(">H", request, 38, USER)
    struct.pack_into(">HI", request, 126, BRANCH, 22500)
    if short(confirmation := connection.ask(request, 2301), 10):
        raise ConnectionError("the sign-on was refused")
    system = connection.ask(message(1600), 1601)
    request = message(7300, 98)
    request[52:60] = system[38:46]  # the market status
    connection.ask(request, 7308)
    request = message(7000, 46)
    request[38:46] = confirmation[190:198]  # every message of the day
    connection.ask(request, 7031)


def purchase(code: int, amount: float, confirmation: bytes | None = None) -> bytearray:
    # fmt: off
    order = message(code, 1052, {
        (6, 2): "DE", (38, 1): "T", (54, 10): "DEMOFUND", (64, 2): "GR", (66, 1): "N", (67, 5): "EQUTY",
        (72, 3): "DMF", (75, 10): "DMF001GR", (85, 10): "DEMORTA", (95, 5): "D001",
        (152, 1): "Y", (153, 8): "IN399901", (161, 16): "20004711", (177, 8): "NSDL",
        (201, 2): "SI", (203, 10): "INV001", (233, 70): "MEERA EXAMPLE", (373, 10): "AAAPE1234Z",
        (403, 1): "Y", (567, 1): "F", (803, 4): "0001", (988, 5): BROKER, (1023, 1): "N",
    })
    # fmt: on
    struct.pack_into(">HHHd", order, 118, 6, 1, 1, amount)  # spot book, purchase, fresh
    struct.pack_into(">HH", order, 406, 3, 1)  # occupation, tax status
    struct.pack_into(">dHH", order, 976, 560001003007100, BRANCH, USER)
    if confirmation:
        order[100:108] = confirmation[100:108]  # the order number
        order[142:150] = confirmation[142:150]  # when it was entered and last modified
    return order


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("address", nargs="?", default="127.0.0.1:9601", metavar="HOST:PORT")
    parser.add_argument("--mistake", choices=["checksum", "stale-cancel"], help="Get something wrong.")
    arguments = parser.parse_args()
    host, _, port = arguments.address.rpartition(":")
    connection = Connection((host, int(port)), arguments.mistake)
    with connection.socket, connection.input:
        sign_on(connection)
        entered = connection.ask(purchase(2002, 5000), 2073)
        modified = connection.ask(purchase(2040, 7500, entered), 2074)
        latest = entered if arguments.mistake == "stale-cancel" else modified
        connection.ask(purchase(2070, 7500, latest), 2075)
        connection.ask(message(2320), 2321)


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        sys.exit(str(error))
