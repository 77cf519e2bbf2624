"""Make the sample captures here and in ../files. See README.md.

Real clients and servers talk on the loopback of a new network namespace, and tcpdump records them.
"""

import ftplib
import io
import json
import os
import shutil
import socket
import ssl
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import contextmanager
from http.client import HTTPConnection, HTTPSConnection
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

HERE = Path(__file__).resolve().parent
FILES = HERE.parent / "files"
sys.path.insert(0, str(HERE.parents[1] / "tests"))

from http_apis import clients as c  # noqa: E402
from http_apis.tls import contexts  # noqa: E402

_LAST_WORD = b"end of the recording"


@contextmanager
def recording(path):
    with tempfile.TemporaryDirectory() as folder:
        raw = Path(folder, "raw.pcap")
        with raw.open("wb") as file:
            command = ["tcpdump", "-Z", "root", "-i", "lo", "--immediate-mode", "-U", "-w", "-"]
            tcpdump = subprocess.Popen(command, stdout=file, stderr=subprocess.PIPE)
        tcpdump.stderr.readline()
        try:
            yield
            with socket.socket(type=socket.SOCK_DGRAM) as marker:
                marker.sendto(_LAST_WORD, ("127.0.0.1", 9))
            while _LAST_WORD not in raw.read_bytes():
                time.sleep(0.05)
        finally:
            tcpdump.terminate()
            tcpdump.wait()
        path.write_bytes(subprocess.check_output(["tcpdump", "-Z", "root", "-r", raw, "-w", "-", "tcp"]))


def converse(messages, port, keylog=None, version=None):
    """Send the requests with http.client, and the replies with http.server."""
    replies = iter(messages[1::2])

    class Handler(BaseHTTPRequestHandler):
        protocol_version = "HTTP/1.1"

        def do_POST(self):
            self.rfile.read(int(self.headers["Content-Length"]))
            body = next(replies).partition(b"\r\n\r\n")[2]
            self.send_response(200)
            self.send_header("Content-Length", str(len(body)))
            self.end_headers()
            self.wfile.write(body)

    with HTTPServer(("127.0.0.1", port), Handler) as server:
        client = HTTPConnection("127.0.0.1", port)
        if keylog:
            client_context, server_context = contexts(keylog, version)
            server.socket = server_context.wrap_socket(server.socket, server_side=True)
            client = HTTPSConnection("127.0.0.1", port, context=client_context)
        thread = threading.Thread(target=server.handle_request)
        thread.start()
        for message in messages[::2]:
            head, _, body = message.partition(b"\r\n\r\n")
            start, *headers = head.decode().split("\r\n")
            client.request("POST", start.split()[1], body, dict(each.split(": ") for each in headers))
            client.getresponse().read()
        client.close()
        thread.join()


def transfer():
    from pyftpdlib.authorizers import DummyAuthorizer
    from pyftpdlib.handlers import FTPHandler
    from pyftpdlib.servers import FTPServer

    with tempfile.TemporaryDirectory() as folder:
        for name in ("MSE-EQ_BULK_05042021_20456.csv", "security.txt"):
            shutil.copy(FILES / name, folder)
        Path(folder, "notice.txt").write_text("The exchange is closed on Wednesday.\n")
        FTPHandler.authorizer = DummyAuthorizer()
        FTPHandler.authorizer.add_user("member20456", "inventedFtpPass7", folder, perm="elrw")
        server = FTPServer(("127.0.0.1", 2121), FTPHandler)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        terminals = (FILES / "MSE-EQ_05042021_CTCL20456.M01").read_bytes().replace(b"02APR2021", b"")
        with ftplib.FTP() as client:
            client.connect("127.0.0.1", 2121)
            client.login("member20456", "inventedFtpPass7")
            client.nlst()
            client.retrbinary("RETR MSE-EQ_BULK_05042021_20456.csv", len)
            client.retrbinary("RETR notice.txt", len)
            with open(FILES / "05042021MKTLOTQTYUPLD.xls", "rb") as workbook:
                client.storbinary("STOR 05042021MKTLOTQTYUPLD.xls", workbook)
            client.set_pasv(False)
            client.retrlines("RETR /security.txt", len)
            client.storbinary("STOR MSE-EQ_05042021_CTCL20456.M01", io.BytesIO(terminals))


def main():
    subprocess.run(["ip", "link", "set", "lo", "up"], check=True)
    faulty = c.HOLDING | {"recId": "R2", "ucc": "K1002", "totalQty": 3}
    holdings = [
        *c.LOGGED_IN,
        *(c.upload(c.HOLDING, faulty), c.upload_reply(["R1"], ["R2", 914])),
        *(c.upload(c.NIL, path="/tradingNilUpload"), c.ACCEPTED),
        *(c.api("/logout", c.USER), c.response(c.SUCCESS)),
    ]
    body = c.WEEK | {"holdingData": [c.HOLDING, faulty]}
    (HERE / "upload.json").write_text(json.dumps(body, indent=2) + "\n")
    (HERE / "ibbs.key").write_text(c.KEY + "\n")
    (keylog := HERE / "tls.keylog").write_text("")
    for name, version in (("1.2", ssl.TLSVersion.TLSv1_2), ("1.3", ssl.TLSVersion.TLSv1_3)):
        with recording(HERE / f"mse-tls-{name}.pcap"):
            converse(holdings, 8443, keylog, version)
    bids = [c.bid(c.xml(c.BID)), c.bid_reply(c.BID)]
    bids += [c.bid(c.xml(c.CANCELLATION, CHECKSUM=c.md5(*c.CANCELLATION.values())))]
    bids += [c.bid_reply(c.CANCELLATION, ERRORCODE="1", MESSAGE="CHECKSUM DOES NOT MATCH")]
    with recording(HERE / "ibbs-http.pcap"):
        converse(bids, 8080)
    with recording(FILES / "ftp.pcap"):
        transfer()


if __name__ == "__main__":
    if sys.argv[1:] != ["--inside"]:
        os.execvp("unshare", ["unshare", "--net", sys.executable, __file__, "--inside"])
    main()
