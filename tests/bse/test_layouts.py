"""Widths and offsets as the documents give them."""

import pytest

from exwire._protocols.ibbs import IBBS, MULTICAST
from exwire._protocols.iml import IML
from exwire._synthetic.examples import example
from exwire._synthetic.talk import Talk
from support import Analysed

# fmt: off
IML_WIDTHS = {
    (1130,): {85}, (1131, 1132): {390}, (2130,): {111}, (2131, 2132): {126}, (1905, 1906): {8},
    (1000, 2000, 3000): {939, 969}, (1001, 1002, 2001, 2002, 3001, 3002): {1710},
    (4130,): {246}, (4131, 4132): {1606, 1608}, (6001, 6007): {811}, (6002, 6008): {1624},
    (5001, 5007): {807}, (5002, 5008): {1575}, (7001, 7006): {651}, (7002, 7007): {1427},
    (8001, 8007): {687}, (8002, 8008): {1440}, (9001, 9003, 9005): {667}, (9002, 9004, 9006): {1517, 1520},
    (9010, 9013, 9015): {672}, (9011, 9014, 9016): {1522, 1525},
}
#: The widths of each table's rows, in order.
BID = [4, 10, 16, 5, 50, 4, 8, 16, 11, 7, 1, 1, 12]
OFFER = [4, 10, 5, 16, 11, 12, 11, 7]
IBBS_ROWS = {
    (6000,): [4, 15, 10, 8, 8, 10], (7000,): [4, 15, 10, 3, 10, 11, 8, 50, 250],
    (6001,): [4, 15, 10, 50], (7001,): [4, 3, 11, 8, 250], (9000,): [4, 1000], (1905, 1906): [4, 4],
    (7710, 7711): [4, 11, 8, 11, 8, 250], (7712, 7713): [4, 10, 5, 1, 1, 11, 8, 11, 8, 250],
    (6008,): [4, 10, 10, 15, 10, 50], (7008,): [4, 10, 10, 15, 10, 50, 3, 250],
    (6002, 6003): [*BID, 10, 6, 6, 16, 11, 16, 16, 10, 15, 10, 50, 16, 1, 1],
    (7002, 7003): [*BID, 10, 6, 6, 16, 11, 16, 16, 10, 15, 10, 50, 16, 19, 1, 1, 3, 250],
    (6004,): [4, 10, 16, 5, 16, 10, 15, 10, 50, 16, 1], (7004,): [4, 10, 16, 5, 16, 10, 15, 10, 50, 16, 19,
     1, 3, 250],
    (6005, 6006, 6007, 6012, 6013, 6014, 6018, 6019, 6020, 6021): [4, 15, 10, 10, 50, 11, 8, 10],
    (7005, 7006): [*BID, 10, 6, 6, 16, 11, 16, 16, 16, 1, 50, 19, 19, 6, 10, 15, 16, 3, 250],
    (7007,): [*BID, 10, 6, 6, 16, 11, 16, 16, 10, 15, 10, 50, 16, 1, 1, 3, 250],
    (6009, 6010): [*BID, 12, 10, 6, 6, 16, 11, 16, 16, 10, 15, 10, 50, 1, 2, 16, 1, 1],
    (7009, 7010): [*BID, 12, 10, 6, 6, 16, 11, 16, 16, 10, 15, 10, 50, 1, 2, 16, 19, 1, 1, 3, 250],
    (6011,): [4, 10, 16, 5, 16, 10, 15, 10, 50, 2, 16, 1],
    (7011,): [4, 10, 16, 5, 16, 10, 15, 10, 50, 2, 16, 19, 1, 3, 250],
    (7012, 7013): [*BID, 10, 6, 6, 16, 11, 16, 16, 1, 2, 16, 1, 50, 19, 19, 6, 10, 15, 16, 2, 2, 3, 250],
    (7014,): [*BID, 10, 6, 6, 16, 11, 16, 16, 10, 15, 10, 50, 1, 2, 16, 1, 1, 3, 250],
    (6015, 6016): [*OFFER, 1, 16, 10, 15, 10, 50, 16, 1, 1],
    (7015, 7016): [*OFFER, 1, 16, 10, 15, 10, 50, 16, 19, 1, 1, 3, 250],
    (6017,): [4, 10, 5, 16, 10, 15, 10, 50, 16, 1], (7017,): [4, 10, 5, 16, 10, 15, 10, 50, 16, 19, 1, 3,
     250],
    (7018, 7020): [*OFFER, 16, 19, 19, 1, 6, 10, 15, 16, 3, 250],
    (7019,): [*OFFER, 16, 1, 19, 19, 1, 6, 1, 16, 150, 50, 10, 15, 16, 3, 250],
    (7021,): [*OFFER, 16, 11, 7, 1, 10, 15, 16, 3, 250],
    (9002, 9003): [4, 10, 15, 7, 11, 1, 15], (9004,): [4, 10, 5, 15, 1, 11, 15],
}
# fmt: on


def test_iml_has_48_codes_of_the_stated_widths():
    widths = {}
    for layout in IML.all_layouts():
        widths.setdefault(layout.code, set()).add(layout.size)
    assert widths == {code: sizes for codes, sizes in IML_WIDTHS.items() for code in codes}
    assert len(widths) == 48


def test_ibbs_has_54_codes_with_the_tables_rows():
    rows = {layout.code: [row.size for row in layout.rows] for layout in (*IBBS.layouts, *MULTICAST.layouts)}
    assert rows == {code: sizes for codes, sizes in IBBS_ROWS.items() for code in codes}
    assert len(rows) == 54


def test_offsets_of_an_iml_order():
    offsets = {
        "buy_sell": 29,
        "amount": 61,
        "folio_number": 129,
        "login_id": 346,
        "session_token": 423,
        "mobile": 689,
    }
    assert {name: IML[1000][name].offset for name in offsets} == offsets
    assert (
        Talk(IML).message(1000, amount="100012500")[61:78] == Talk(IML).message(1000, amount=10001.25)[61:78]
    )


@pytest.mark.parametrize(
    ("code", "first_new", "fillers"),
    [(1000, "mobile", 15), (6001, "mobile", 60), (5001, "mobile", 15), (7001, "filler_1", 0),
     (8001, "daily_end_date", 0), (9001, "mobile", 80), (9010, "mobile", 80)],
)  # fmt: skip
def test_an_older_request_ends_where_the_newest_fields_begin(code, first_new, fillers):
    start = IML[code][first_new].offset
    assert set(IML[code].older_sizes) == {start, start + fillers}


def test_of_the_thirteen_shared_codes_only_the_heartbeats_share_a_width():
    iml = {(layout.code, layout.size) for layout in IML.all_layouts()}
    ibbs = {(layout.code, layout.size) for layout in (*IBBS.layouts, *MULTICAST.layouts)}
    assert len({code for code, _ in iml} & {code for code, _ in ibbs}) == 13
    assert iml & ibbs == {(1905, 8), (1906, 8)}


LAYOUTS = [(protocol, layout) for protocol in (IML, IBBS) for layout in protocol.all_layouts()]


@pytest.mark.parametrize(
    ("protocol", "layout"), LAYOUTS, ids=[f"{p.name}-{each.code}" for p, each in LAYOUTS]
)
def test_every_example_is_read_back_as_it_was_written(protocol, layout):
    found = Analysed(Talk(protocol).log_on().say(layout))
    message = found.messages[-1]
    assert (found.errors, message.layout, found.session.protocol) == ([], layout, protocol)
    for name, value in example(protocol, layout).items():
        assert message.value(name) == value or (value is None and message.is_empty(name)), name
