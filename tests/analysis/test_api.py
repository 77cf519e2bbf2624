import datetime as dt
import pickle
from decimal import Decimal

import pytest

import exwire
from support import SAMPLES


def test_check():
    report = exwire.check(SAMPLES / "nnf-rejected.pcap", ignore=["session.rejected"])
    assert [(each.id, each.protocol, each.user, each.outcome) for each in report.sessions] == [
        (1, "nnf", "4711", "rejected")
    ]
    assert [(each.rule, each.message, each.offset, each.predicts) for each in report.findings] == [
        ("session.master", 17, 146, 16459),
        ("session.stale-order", 23, 168, 16343),
    ]
    assert pickle.loads(pickle.dumps(report)) == report


@pytest.mark.parametrize(("reveal", "pan"), [(False, "******234Z"), (True, "AAAPE1234Z")])
def test_analyse_yields_typed_values_and_then_the_session(reveal, pan):
    *events, last = exwire.analyse(SAMPLES / "nnf-clean.pcap", reveal=reveal)
    reply = next(event for event in events if event.code == 2073)
    assert (reply.sender, reply.request, reply.latency) == ("exchange", reply.number - 1, 0.0045)
    assert (reply.fields["amount"], reply.fields["pan_1"]) == (Decimal(5000), pan)
    assert reply.fields["entry_time"] == dt.datetime(2021, 3, 12, 4, 30, tzinfo=dt.UTC)
    assert isinstance(last, exwire.Session)


def test_a_wrong_call_fails_at_once():
    with pytest.raises(exwire.InputError, match="absent"):
        exwire.analyse("absent.pcap")
    with pytest.raises(exwire.UsageError, match=r"did you mean nnf\.checksum"):
        exwire.check(SAMPLES / "nnf-clean.pcap", ignore=["nnf.checksums"])
