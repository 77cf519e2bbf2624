"""The sandbox over real sockets, with a second look at every reply from the engine."""

import datetime as dt
import socket
from contextlib import ExitStack

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from exwire._analysis.finding import Finding
from exwire._options import make_options
from exwire._protocols.ibbs import IBBS
from exwire._protocols.iml import IML
from exwire._protocols.nnf import NNF
from exwire._protocols.nnf.frames import framed
from exwire._sandbox.background import in_background
from exwire._sandbox.desk import Exchange
from exwire._sandbox.member import Member
from exwire._sandbox.server import Decision, Sandbox
from exwire._synthetic.talk import Talk
from kinds import SIP, kinds
from live.rig import ANY_PORT, eventually, read_all

pytestmark = pytest.mark.filterwarnings("error::pytest.PytestUnhandledThreadExceptionWarning")
each_protocol = pytest.mark.parametrize("protocol", [NNF, IML, IBBS], ids=lambda each: each.name)
ENTRY = {NNF: 2002, IML: 1000, IBBS: 6002}
MODIFY = {NNF: 2040, IML: 2000, IBBS: 6003}
CANCEL = {NNF: 2070, IML: 3000, IBBS: 6004}
LOGON = {NNF: 2300, IML: 1130, IBBS: 6000}


class Bench(ExitStack):
    def __init__(self, protocol, masters=(), ignore=(), **choices):
        super().__init__()
        self.protocol, self.news = protocol, []
        options = make_options(ignore=ignore)._replace(masters=masters)
        self.sandbox = Sandbox(Exchange(protocol, options, **choices), ANY_PORT, self.news.extend)
        self.enter_context(in_background(self.sandbox))

    def connect(self):
        return self.enter_context(Member(self.protocol, self.sandbox.address))

    def __exit__(self, *error):
        super().__exit__(*error)
        assert [finding.text for finding in self.findings if finding.blame == "exchange"] == []

    @property
    def findings(self):
        return [each for each in self.news if isinstance(each, Finding)]

    @property
    def rules(self):
        return [finding.rule.name for finding in self.findings]

    @property
    def reasons(self):
        return [each.answer.objection.text for each in self.news if isinstance(each, Decision)]


def status(reply):
    return reply("error_code" if "error_code" in reply.layout else "reply_code")


def masters(*codes, **values):
    return tuple((NNF[code], Talk(NNF).message(code, **values)) for code in codes)


@each_protocol
def test_every_kind_of_every_request_is_accepted_and_answered_without_a_fault(protocol):
    requests = [layout for layout in protocol.layouts if layout.replies]
    assigned = ("sip_registration_number", *protocol.order_stamp)
    with Bench(protocol) as bench:
        member = bench.connect().log_on()
        for entry in (layout for layout in requests if layout.role == "entry"):
            changes = [
                layout
                for role in ("modify", "cancel")
                for layout in requests
                if (layout.role, layout.order_key, layout.order_series)
                == (role, entry.order_key, entry.order_series)
            ]
            for values in kinds(protocol, entry):
                order = member.ask(entry.code, **values)
                for change in changes:
                    own = {k: v for k, v in values.items() if k in change and k not in assigned}
                    order = member.change(change.code, order, **own)
                    assert (status(order), order.layout.code) == (0, change.replies[0]), bench.reasons
            kept = member.ask(entry.code, **(SIP if protocol is NNF else {}))
        for layout in requests:
            if layout.role in ("download", "heartbeat"):
                assert member.ask(layout.code).layout.code == layout.replies[0]
        if protocol is NNF:
            assert member.change(2082, kept).layout.code == 2084
        member.log_off()
    assert [finding.text for finding in bench.findings] == []
    assert [each.code for each in bench.sandbox.coverage.requests.values() if not each.passed] == []
    assert bench.sandbox.coverage.failures == 0


@pytest.mark.parametrize(
    ("values", "code"),
    [
        ({"book_type": 1}, 16422),
        ({"amount": 0}, 16459),
        ({"pan_1": "BAD"}, 16464),
        ({"alpha_char": "XX"}, 16420),
        ({"client_name_1": "lower case"}, 16418),
        ({"broker_id": "99999"}, 16041),
    ],
)
def test_an_nnf_order_earns_the_predicted_code(values, code):
    with Bench(NNF) as bench:
        reply = bench.connect().log_on().ask(2002, **values)
    assert (reply.layout.code, status(reply), reply("echo_back")) == (2231, code, b"0001".hex())
    fault, refusal = bench.findings
    assert (refusal.rule.name, refusal.blame, bench.reasons) == ("session.rejected", "client", [fault.text])


@pytest.mark.parametrize(
    ("values", "rule"),
    [
        ({"checksum": bytes(16)}, "nnf.checksum"),
        ({"sequence": 9}, "nnf.sequence"),
        ({"length": 216}, "nnf.length"),
    ],
)
def test_a_bad_frame_is_met_with_a_disconnect_and_a_reason(values, rule):
    with Bench(NNF) as bench, pytest.raises(EOFError):
        bench.connect().ask(2300, **values)
    assert bench.rules == [rule, "session.dropped"]
    assert bench.reasons == [bench.findings[0].text]


@pytest.mark.parametrize(
    ("code", "size", "error"), [(2002, 1000, 16424), (4242, 60, 16003), (2073, 1052, 16003)]
)
def test_a_sound_frame_with_a_wrong_message_gets_an_error_response(code, size, error):
    with Bench(NNF) as bench:
        member = bench.connect().log_on()
        message = bytes(8) + code.to_bytes(2) + bytes(26) + size.to_bytes(2) + bytes(size - 38)
        member.send(framed(message, 5))
        reply = member.receive()
        assert (reply.layout.name, status(reply)) == ("Error response", error)
        assert status(member.ask(1600, sequence=6)) == 0


def test_invitations_are_renewed_when_used_up_and_a_request_beyond_them_is_refused():
    with Bench(NNF, invitations=1) as bench:
        member = bench.connect().log_on()
        member.send(member.request(2002) + member.request(2002, echo_back=b"0002"))
        assert [status(member.receive()) for _ in range(2)] == [0, 16417]
    assert bench.rules == ["nnf.invitation", "session.rejected"]


@each_protocol
def test_every_request_before_logon_and_after_logoff_is_refused(protocol):
    with Bench(protocol) as bench:
        member = bench.connect()
        assert all(status(member.ask(ENTRY[protocol])) for _ in range(2))
        assert status(member.log_on().ask(ENTRY[protocol])) == 0
        assert status(member.ask(LOGON[protocol]))
        member = bench.connect().log_on()
        member.log_off()
        assert status(member.ask(ENTRY[protocol]))


@each_protocol
def test_credentials_are_checked_and_a_password_can_be_changed(protocol):
    user = {NNF: "4711", IML: "DEMOUSER1", IBBS: "DEMOBID1"}[protocol]
    old, new = ("oak@1234", "ash@5678") if protocol is IBBS else ("oak12345", "ash56789")
    new = "Winter&Sun2021" if protocol is NNF else new
    with Bench(protocol, credentials={user: old}) as bench:
        attempts = ({}, {"password": old, "new_password": new}, {"password": old}, {"password": new})
        replies = [bench.connect().ask(LOGON[protocol], **values) for values in attempts]
    assert [bool(status(reply)) for reply in replies] == [True, False, True, False]
    assert not any(word.encode() in reply.data for reply in replies for word in (old, new))


@each_protocol
def test_the_book_outlives_a_connection_and_is_each_members_own(protocol):
    stranger = {{NNF: "broker_id", IML: "member_id", IBBS: "member_code"}[protocol]: "99999"}
    with Bench(protocol) as bench:
        order = bench.connect().log_on().ask(ENTRY[protocol])
        other = bench.connect()
        other.ask(LOGON[protocol], **stranger)
        assert status(other.change(CANCEL[protocol], order, **stranger))
        later = bench.connect().log_on()
        assert status(later.change(CANCEL[protocol], order)) == 0
        assert status(later.change(MODIFY[protocol], order)) == (16060 if protocol is NNF else 1)
    assert "is not in this member's book" in bench.reasons[0]
    assert "is cancelled already" in bench.reasons[1]


@pytest.mark.parametrize(("protocol", "code"), [(NNF, 16343), (IML, 1)], ids=["nnf", "iml"])
def test_a_stale_change_is_refused_on_any_connection(protocol, code):
    with Bench(protocol) as bench:
        first, second = bench.connect().log_on(), bench.connect().log_on()
        order = first.ask(ENTRY[protocol])
        modified = second.change(MODIFY[protocol], order)
        assert status(first.change(CANCEL[protocol], order)) == code
        assert status(first.change(CANCEL[protocol], modified)) == 0
    assert bench.rules == ["session.stale-order", "session.rejected"]
    assert "confirmed in session 2" in bench.reasons[0]


def test_a_stamp_from_the_future_is_refused_too():
    with Bench(NNF) as bench:
        member = bench.connect().log_on()
        order = member.ask(2002)
        assert (
            status(member.change(2040, order, last_modified=order("last_modified") + dt.timedelta(1)))
            == 16346
        )
    assert bench.rules == ["session.stale-order", "session.rejected"]


def test_masters_are_downloaded_and_orders_held_against_them():
    with Bench(NNF, masters=masters(7309, 7305, 7209)) as bench:
        member = bench.connect().log_on()
        member.ask(7300)
        assert [record.layout.inner.code for record in member.records[:-1]] == [7309, 7305, 7209]
        member.ask(7300, last_update_security_time=member.records[1]("local_update_time"))
        assert [record.layout.inner.code for record in member.records[:-1]] == [7309, 7209]
        orders = ({}, {"amount": 500}, {"symbol": "NOSUCH"}, SIP, {**SIP, "sip_frequency": 1})
        assert [status(member.ask(2002, **values)) for values in orders] == [0, 16459, 16012, 0, 16528]
    with Bench(NNF) as bench:
        assert status(bench.connect().log_on().ask(2002, symbol="NOSUCH", amount=500)) == 0


def test_the_message_download_replays_what_came_after_the_stamp():
    with Bench(NNF) as bench:
        member = bench.connect().log_on()
        first, second = member.ask(2002), member.ask(2002)
        member = bench.connect().log_on()
        assert [each("order_number") for each in member.records[:-1]] == [
            each("order_number") for each in (first, second)
        ]
        stamp = first.data[NNF[2073]["timestamp_1"].span]
        for spelling in (stamp, int.from_bytes(stamp)):
            member.ask(7000, sequence_number=spelling)
            assert [each("order_number") for each in member.records[:-1]] == [second("order_number")]


def test_an_outdated_market_status_gets_partial_system_information():
    with Bench(NNF) as bench:
        reply = bench.connect().log_on().ask(7300, market_status=2)
    assert (reply.layout.code, reply("market_status")) == (7321, 1)


def test_sips_can_be_listed_filtered_and_cancelled():
    with Bench(NNF) as bench:
        member = bench.connect().log_on()
        first, _, _ = (
            member.ask(2002, **SIP),
            member.ask(2002, **SIP, client_code_1="INV002"),
            member.ask(2002),
        )
        member.change(2082, first)
        member.ask(1762)
        assert [each("cancel_flag") for each in member.records[:-1]] == ["C", ""]
        member.ask(1762, client_code="INV002")
        assert member.records[-1]("number_of_records") == 1
        assert status(member.change(2082, first)) == 16522


def test_line_downloads_list_the_book():
    with Bench(IBBS) as bench:
        member = bench.connect().log_on()
        assert member.ask(6006)("text") == "NO RECORDS"
        first, second = member.ask(6002), member.ask(6002, quantity=400)
        member.ask(6002, symbol="OTHER")
        member.change(6004, first)
        member.ask(6006)
        assert [(each("bid_id"), each("quantity")) for each in member.records] == [(second("bid_id"), 400)]
        member.ask(6007)
        assert [each("action") for each in member.records] == ["D", "N"]
        assert member.ask(6007, last_date=dt.date(2999, 1, 1))("text") == "NO RECORDS"
    with Bench(IML) as bench:
        member = bench.connect().log_on()
        member.change(2000, member.ask(1000), amount=7500)
        record = member.ask(4130)
        assert (record("amount"), record("action")) == (7500, "MOD")


def test_a_line_of_the_wrong_width_is_refused_and_an_unended_one_gets_no_reply():
    with Bench(IML) as bench:
        member = bench.connect().log_on()
        member.send(member.request(1000)[:-11] + b"\n")
        assert member.receive().layout.code == 1002
        member.send(member.request(1000)[:-1])
        eventually(lambda: "message.terminator" in bench.rules)
        assert member.ask(1905).layout.code == 1906


def test_an_ignored_rule_is_not_enforced():
    with Bench(IBBS, ignore=["field.pan"]) as bench:
        assert status(bench.connect().log_on().ask(6002, pan="BAD")) == 0


def test_a_silent_client_holds_nobody_up_and_a_split_request_is_answered():
    with Bench(IBBS) as bench:
        bench.connect()
        member = bench.connect()
        request = member.request(6000)
        for index in range(len(request)):
            member.socket.sendall(request[index : index + 1])
        assert status(member.receive()) == 0


@each_protocol
def test_damaged_requests_never_break_the_sandbox_or_draw_a_faulty_reply(protocol):
    codes = [layout.code for layout in protocol.layouts if layout.replies]
    damage = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 4), st.binary(max_size=4)), max_size=3)

    @settings(max_examples=150)
    @given(st.sampled_from(codes), damage, st.booleans())
    def send(code, edits, in_place):
        with Member(protocol, bench.sandbox.address) as member:
            member.ask(LOGON[protocol])
            data = bytearray(member.request(code))
            for place, count, new in edits:
                start = int(place * len(data))
                data[start : start + (len(new) if in_place else count)] = new
            member.send(framed(bytes(data[22:]), 2) if protocol is NNF else data)
            member.socket.shutdown(socket.SHUT_WR)
            read_all(member.socket)

    with Bench(protocol) as bench:
        send()
        assert status(bench.connect().log_on().ask(ENTRY[protocol])) == 0
