import csv
import io
import json

from exwire._protocols.iml import IML
from exwire._synthetic.talk import Talk
from support import SAMPLES, saved

CLEAN = SAMPLES / "nnf-clean.pcap"


def rows(ran):
    return [json.loads(line) for line in ran.out.splitlines()]


def test_json_lines(exwire):
    (row,) = rows(exwire("dump", "--format", "jsonl", "--filter", "nnf.code == 2074", CLEAN))
    fields = row.pop("fields")
    assert row == {
        "session": 1, "message": 22, "frame": 25, "time": "2021-03-12T10:00:40.045000+05:30",
        "protocol": "nnf",
        "from": "exchange", "code": 2074, "name": "Modification confirmation", "request": 21,
        "latency": 0.0035,
    }  # fmt: skip
    expected = {"symbol": "DEMOFUND", "amount": "7500", "order_number": 2021031200000001, "folio_number": ""}
    assert expected.items() <= fields.items()
    assert fields["last_modified"] == "2021-03-12T10:00:40+05:30"


def test_text_shows_labels_and_findings(exwire):
    out = exwire("dump", "--filter", "exwire.rule == session.master", SAMPLES / "nnf-rejected.pcap").out
    assert out.startswith("1:17  frame 20  10:00:00.009500  client    nnf 2002 Order entry\n")
    assert "buy_sell=1 (purchase)" in out
    assert "error[session.master]: amount is 500" in out


def test_csv_keeps_captured_text_from_being_a_formula(exwire, tmp_path):
    path = saved(
        tmp_path / "a.pcap", Talk(IML).log_on().say(1000, remarks='=HYPERLINK("x")', reference="@A\tB")
    )
    table = list(csv.DictReader(io.StringIO(exwire("dump", "--format", "csv", path).out)))
    assert [row["code"] for row in table] == ["1130", "1131", "1000"]
    assert (table[2]["iml.remarks"], table[2]["iml.reference"]) == ('\'=HYPERLINK("x")', "'@A\\tB")


def test_chosen_fields(exwire):
    out = exwire(
        "dump", "--format", "csv", "--fields", "nnf.amount,nnf.symbol", "--filter", "code == 2040", CLEAN
    ).out
    assert [line.split(",")[-2:] for line in out.splitlines()] == [
        ["nnf.amount", "nnf.symbol"],
        ["7500", "DEMOFUND"],
    ]
    assert "did you mean nnf.amount" in exwire("dump", "--fields", "nnf.amuont", CLEAN).err


def test_a_star_chooses_many_fields(exwire):
    titles = exwire("dump", "--format", "csv", "--fields", "nnf.pan_2,nnf.pan_*", CLEAN).out.splitlines()[0]
    assert titles.endswith(",latency,nnf.pan_2,nnf.pan_1,nnf.pan_3")


def test_the_life_of_an_order(exwire):
    life = rows(exwire("dump", "--format", "jsonl", "--order", "2021031200000001", CLEAN))
    assert [row["code"] for row in life] == [2002, 2073, 2040, 2074, 2070, 2075]
    bid = rows(exwire("dump", "--format", "jsonl", "--order", "6600001", SAMPLES / "ibbs-clean.pcap"))
    assert [row["code"] for row in bid] == [6002, 7002, 6003, 7003, 7007]
    assert exwire("dump", "--order", "9", CLEAN) == (0, "", "exwire: No message concerns order 9.\n")


def test_a_loss_is_mentioned_beside_the_listing(exwire):
    assert "The capture lacks 1,074 bytes" in exwire("dump", SAMPLES / "nnf-lossy.pcap").err


def test_a_wrong_filter_is_one_line(exwire):
    assert exwire("dump", "--filter", "code = 1", CLEAN) == (
        2,
        "",
        "exwire: filter, at character 6: write == to compare\n",
    )
