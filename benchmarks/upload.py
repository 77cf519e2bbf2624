"""Time and memory for the largest upload that the MSE Holding API takes: `python -m benchmarks.upload`."""

import gzip
import json
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.measure import EXWIRE, cost, machine
from exwire._capture.writer import write_pcap
from exwire._protocols.mse_api.description import MOST_RECORDS
from exwire._synthetic.wire import Wire, packets

MOST_MEGABYTES = 500
_WEEK = {"memberPan": "AAACZ0005E", "lastWeekDay": "10-04-2021", "weekDay": "05-04-2021", "versionNo": 1.0}
#: Each file's title, and the status that its check must end with.
_CASES = {
    "compact.json": ("A body in a file", 0),
    "indented.json": ("The same, indented by four", 0),
    "accepted.pcap": ("A capture with the reply", 0),
    "refused.pcap": ("Every record wrong and refused", 1),
}


def _body(error: int = 0, indent: int | None = None) -> bytes:
    records = [
        {
            "recId": str(n), "dmat": f"12000000{n:08}", "accountType": "POOL", "ucc": f"K{n}",
            "clientName": f"SAMPLE INVESTOR NUMBER {n}", "pan": f"AAAPZ{n % 9999 + 1:04}A",
            "isin": "INE000X01014", "securityType": "EQ", "totalPldgQty": 0.125, "freeBalQty": n,
            "totalQty": n + 0.125 + error, "action": "A",
        }
        for n in range(MOST_RECORDS)
    ]  # fmt: skip
    return json.dumps(_WEEK | {"holdingData": records}, indent=indent).encode()


def _capture(path: Path, body: bytes, status: str, code: str) -> None:
    results = [{"recId": str(n), "status": status, "code": [code]} for n in range(MOST_RECORDS)]
    reply = json.dumps(_WEEK | {"holdingData": results, "hdrStatus": status}).encode()
    head = b"POST /tradingHoldingUpload HTTP/1.1\r\nHost: a\r\nToken: t\r\nContent-Encoding: gzip"
    wire = Wire(pace=1000)
    for side, start, content in (
        ("client", head, gzip.compress(body, 1)),
        ("exchange", b"HTTP/1.1 200 OK", reply),
    ):
        rest = b"\r\nContent-Type: application/json\r\nContent-Length: %d\r\n\r\n" % len(content)
        wire.send(side, start + rest + content)
    with path.open("wb") as file:
        write_pcap(file, packets(wire.segments))


def _write(folder: Path) -> None:
    (folder / "compact.json").write_bytes(body := _body())
    (folder / "indented.json").write_bytes(_body(indent=4))
    _capture(folder / "accepted.pcap", body, "success", "601")
    _capture(folder / "refused.pcap", _body(error=1), "error", "914")


def main() -> int:
    print(f"{MOST_RECORDS:,} records; {machine()}")
    with tempfile.TemporaryDirectory() as folder:
        # A child's peak memory starts from its parent's, so the inputs are made elsewhere.
        subprocess.run([sys.executable, "-m", "benchmarks.upload", folder], check=True)
        worst = 0.0
        for name, (title, status) in _CASES.items():
            path = Path(folder, name)
            seconds, megabytes = cost(EXWIRE, "check", path, statuses=(status,))
            print(
                f"{title:32} {path.stat().st_size / 1e6:4.0f} MB on disk {seconds:5.1f} s {megabytes:4.0f} MB"
            )
            worst = max(worst, megabytes)
    return int(worst > MOST_MEGABYTES)


if __name__ == "__main__":
    sys.exit(_write(Path(sys.argv[1])) if sys.argv[1:] else main())
