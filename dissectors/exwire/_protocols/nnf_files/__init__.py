"""NSE's scheme, category and SIP masters as pipe-delimited files (the appendix of NNF 2.25)."""

from exwire._description.checks import between, optional, require
from exwire._description.fields import Field
from exwire._description.layout import Layout
from exwire._files.formats import RESERVED, FileFormat, file_protocol, record
from exwire._forms.form import Form
from exwire._protocols.lines.columns import choice, text
from exwire._protocols.nnf import NNF
from exwire._protocols.nnf_files.columns import SECONDS, columns, marks

_SCHEME, _CATEGORY, _SIP = NNF[7305], NNF[7309], NNF[7209]
MARKET = "NEATMF"
_UNUSED_MARKET = (RESERVED, RESERVED)
_LONGEST_FOLIO = NNF[2002]["folio_number"].size

# fmt: off
HEADER = record("header", "Master header", "Table 32", [
    choice("market", 6, {MARKET: "mutual funds"}, required=True),
    text("file_version", 7),
    Field("file_time", 11, SECONDS, "When the file was made"),
])


def _scheme(*after_markets: Field) -> Form:
    return record("security", "Scheme", "Table 33", [
        *columns(_SCHEME, """token symbol series instrument_type max_physical_redemption_quantity
            rt_scheme_code amc_scheme_code scheme_depository isin folio_length"""),
        *_UNUSED_MARKET,
        *_UNUSED_MARKET,
        *columns(_SCHEME, "security_status eligible"),
        *_UNUSED_MARKET,
        *after_markets,
        *columns(_SCHEME, """amc_code category_code scheme_name issue_rate min_physical_additional_amount
            buy_nav sell_nav rt_agent_code nav_decimals category_start_time quantity_decimals
            category_end_time min_physical_fresh_amount max_physical_redemption_amount"""),
        Field("nfo_end_date", 11, SECONDS, "Of a new fund offer"),
        Field("nfo_start_date", 11, SECONDS, "Of a new fund offer"),
        *columns(_SCHEME, "nav_date"),
        *[RESERVED] * 4,
        *columns(_SCHEME, """depository_mandatory dividend allow_depository allow_sell allow_modify_cancel
            allow_buy min_physical_redemption_amount min_physical_redemption_quantity"""),
        *[RESERVED] * 7,
        *columns(_SCHEME, """local_update_time delete_flag remark sip_eligibility max_physical_fresh_amount
            max_physical_additional_amount max_depository_fresh_amount max_depository_additional_amount
            min_depository_fresh_amount min_depository_additional_amount max_depository_redemption_quantity
            min_depository_redemption_quantity physical_amount_multiple depository_amount_multiple
            amc_name"""),
    ], [require(optional(between("folio_length", 0, _LONGEST_FOLIO)))])



CATEGORY = record("category", "Category", "Table 35",
                  columns(_CATEGORY, "category_code category_name local_update_time"))

SIP = record("sip", "SIP terms", "Table 37", [
    *columns(_SIP, "token symbol series sip_frequency frequency_eligibility"),
    marks(_SIP["sip_periods"], 120),
    marks(_SIP["sip_months"], 12),
    marks(_SIP["sip_days"], 31),
    *columns(_SIP, """sip_frequency_multiple sip_minimum_amount sip_maximum_amount sip_amount_multiple
        sip_minimum_total local_update_time delete_flag"""),
])
# fmt: on


def _format(name: str, *records: Form) -> FileFormat:
    return FileFormat(records, rf"{name}\.txt", f"{name}.txt", HEADER, separator="|", common_name=True)


# The table has two pipes after the last market, which may or may not be an empty column.
FORMATS = (
    _format("security", _scheme(), _scheme(RESERVED)),
    _format("category", CATEGORY),
    _format("sip", SIP),
)
#: The message that says what a record of each file does.
MESSAGES: dict[str, Layout] = {"security": _SCHEME, "category": _CATEGORY, "sip": _SIP}

NNF_FILES = file_protocol(
    FORMATS,
    name="nnf-file",
    prefix=NNF.prefix,
    title="NSE master files for mutual funds",
    document=NNF.document,
    summary=("symbol", "series", "scheme_name", "category_code", "category_name", "sip_frequency"),
)
