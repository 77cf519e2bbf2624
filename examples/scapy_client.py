"""An IML client in scapy: it logs on, enters and modifies an order, downloads it, and cancels it.

    exwire sandbox iml
    python examples/scapy_client.py [--mistake dpc]

The layers do the widths, the padding, the newline and the pairing of replies. All data is invented.
"""

import argparse
import datetime as dt
import socket
import sys

from scapy.packet import Packet
from scapy.supersocket import StreamSocket

from exwire.scapy import (
    IML,
    IMLDeltaDownloadRequest,
    IMLLogoffRequest,
    IMLLogonRequest,
    IMLOrderCancellation,
    IMLOrderEntry,
    IMLOrderModification,
)

USER = {"login_id": "DEMOUSER1", "member_id": "77301"}
# fmt: off
PURCHASE = {
    "scheme_token": 101, "scheme_code": "DEMO-GR", "buy_sell": "P", "purchase_type": "FRESH",
    "client_code": "INV001", "depository": "N", "amount": 5000, "original_amount": 0, "units": 0,
    "original_units": 0, "kyc_compliant": "Y", "reference": "R0001", "order_number": "0",
    "euin": "E000471", "euin_declaration": "Y", "minimum_redemption": "N", "dpc": "Y", "all_units": "N",
}
# fmt: on


def ask(exchange: StreamSocket, request: Packet) -> Packet:
    reply = exchange.sr1(IML() / request, timeout=30, verbose=False)
    if reply is None:
        raise ConnectionError(f"no reply to {request.summary()}")
    print(reply.summary())
    if reply.reply_code:
        raise ConnectionError(f"refused: {reply.text}")
    return reply


def copied(reply: Packet, *names: str) -> dict[str, object]:
    return {name: getattr(reply, name) for name in names}


def trade(exchange: StreamSocket, mistake: str | None) -> None:
    logon = ask(exchange, IMLLogonRequest(**USER, password="peepal42", starmf_id="SMF77301"))
    sender = USER | copied(logon, "dealer_id", "branch_code", "session_token")
    order = (
        PURCHASE | sender | {"last_modified_date": logon.trade_date, "last_modified_time": logon.current_time}
    )
    if mistake == "dpc":
        order["dpc"] = "N"
    # Each change repeats the number and the stamp of the order's last confirmation.
    standing = ("order_number", "last_modified_date", "last_modified_time")
    order |= copied(ask(exchange, IMLOrderEntry(**order)), *standing)
    order |= {"original_amount": order["amount"], "amount": 7500}
    order |= copied(ask(exchange, IMLOrderModification(**order)), *standing)
    ask(exchange, IMLDeltaDownloadRequest(**sender, last_date=logon.trade_date, last_time=dt.time()))
    ask(exchange, IMLOrderCancellation(**order))
    ask(exchange, IMLLogoffRequest(**sender))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("address", nargs="?", default="127.0.0.1:9602", metavar="HOST:PORT")
    parser.add_argument("--mistake", choices=["dpc"], help="Get something wrong.")
    arguments = parser.parse_args()
    host, _, port = arguments.address.rpartition(":")
    with StreamSocket(socket.create_connection((host, int(port)), 30), IML) as exchange:
        trade(exchange, arguments.mistake)


if __name__ == "__main__":
    try:
        main()
    except OSError as error:
        sys.exit(str(error))
