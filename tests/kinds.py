"""Conforming requests of every kind, as changes to the examples."""

from exwire._protocols.ibbs import IBBS, MULTICAST
from exwire._protocols.iml import IML
from exwire._protocols.nnf import NNF

FIXED_LAYOUT_PROTOCOLS = (NNF, IML, IBBS, MULTICAST)

PHYSICAL = {
    "depository_settlement": "N",
    "depository_code": "",
    "depository_id": "",
    "depository_client_id": "",
}
FRESH = {
    **PHYSICAL,
    "address_1": "1 EXAMPLE ROAD",
    "city": "PANAJI",
    "state": "GO",
    "pin_code": 403001,
    "mobile": "9000004711",
    "email": "MEERA@EXAMPLE.ORG",
    "bank_name": "DEMO BANK",
    "bank_account": "471100220033",
    "bank_account_type": "SB",
    "statement_mode": "E",
    "payout_mechanism": 4,
    "neft_code": "DEMO0000001",
}
ADDITIONAL = {**PHYSICAL, "purchase_type": 2, "folio_number": "F4711/22"}
DEMAT_REDEMPTION = {"buy_sell": 2, "purchase_type": 0, "amount": 0, "quantity": 12.345}
BY_UNITS = {**ADDITIONAL, **DEMAT_REDEMPTION}
BY_AMOUNT = {**BY_UNITS, "amount": 900, "quantity": 0}
EVERYTHING = {**BY_UNITS, "quantity": 0, "total_redemption": "Y"}
CDSL = {"depository_code": "CDSL", "depository_id": "", "depository_client_id": "1200000000004711"}
JOINT = {
    "mode_of_holding": "JO",
    "client_name_2": "RAVI EXAMPLE",
    "pan_2": "AAAPE5678Y",
    "kyc_compliant_2": "Y",
}
THREE = {**JOINT, "client_name_3": "ASHA EXAMPLE", "pan_3": "AAAPE9012X", "kyc_compliant_3": "Y"}
GUARDIAN = {"date_of_birth": "01022015", "guardian_name": "RAVI EXAMPLE", "guardian_pan": "AAAPE5678Y"}
MINOR = {**GUARDIAN, "tax_status": 2}
SIP = {
    "purchase_type": 3,
    "sip_flag": "S",
    "sip_indicator": "S",
    "sip_frequency": 2,
    "sip_period": 12,
    "sip_day": 5,
}
REGISTERED = {"sip_registration_number": "202103120000001", "sip_tranche_number": 1}

NNF_ORDERS = {
    "depository purchase": {},
    "CDSL": CDSL,
    "fresh physical": FRESH,
    "by cheque": {**FRESH, "payout_mechanism": 1, "neft_code": ""},
    "NRE": {**FRESH, "tax_status": 5, "bank_account_type": "NE"},
    "NRO": {**FRESH, "tax_status": 6, "bank_account_type": "NO"},
    "additional physical": ADDITIONAL,
    "depository redemption": DEMAT_REDEMPTION,
    "by units": {**BY_UNITS, "total_redemption": "N", "bypass_minimum_redemption": "Y"},
    "by amount": BY_AMOUNT,
    "all units": EVERYTHING,
    "joint depository": JOINT,
    "three physical": {**FRESH, **THREE, "mode_of_holding": "AS", "client_code_2": "B", "client_code_3": "C"},
    "minor": MINOR,
    "young": GUARDIAN,
    "corporate": {"tax_status": 4, "gender": ""},
    "dividend payout": {"series": "DP", "dividend_mechanism": "P"},
    "dividend reinvestment": {"series": "DR", "dividend_mechanism": "R"},
    "liquid": {"category_code": "LIQID", "amount": 5 * 10**9},
    "SIP": SIP,
    "physical SIP": {**FRESH, **SIP, "folio_number": "F4711", "sip_generate_order": "N"},
    "weekly SIP": {**SIP, "sip_frequency": 1},
    "quarterly SIP": {**SIP, "sip_frequency": 3, "sip_month": 3},
    "half-yearly SIP": {**SIP, "sip_frequency": 4, "sip_month": 6},
    "yearly SIP": {**SIP, "sip_frequency": 5, "sip_month": 12},
    "NULs for blanks": {"application_number": bytes(10), "suspended": b"\0", "email": bytes(50)},
    "zeros for no SIP": {"sip_registration_number": "0" * 15},
    "user in the header": {"header_user_id": 4711, "euin": "E000471", "dpc": "Y", "filler_3": b"anything"},
}

IML_REDEMPTION = {"buy_sell": "R", "folio_number": "F4711", "bank_account": "471100220033", "dpc": "N"}
IML_ORDERS = {
    "purchase": {"mobile": "", "email": ""},
    "additional": {"purchase_type": "Additional", "folio_number": "F4711"},
    "by amount": IML_REDEMPTION,
    "by units": {**IML_REDEMPTION, "amount": 0, "units": 12},
    "all units": {**IML_REDEMPTION, "amount": 0, "all_units": "Y"},
    "padded on the left": {
        "amount": "50000000".rjust(17),
        "units": "0" * 17,
        "last_modified_date": "2 Mar 2021",
    },
}
IML_OTHERS = {
    "as it is": {},
    "physical": {"depository": "P", "transaction_mode": "P", "folio_number": "F4711"},
    "daily": {"frequency": "DAILY", "daily_end_date": "12/5/22"},
    "all units": {"all_units": "Y", "redemption_amount": 0},
    "switch of all units": {"all_units": "Y", "amount": 0},
    "switch by units": {"units": 3, "amount": 0},
    "ISIP": {"xsip_mandate_id": "0", "isip_mandate_id": "I4711"},
}

RIGHTS = {"category": "RIC", "location": "0", "bank_reference": ""}
ASBA = {"asba": "0", "bank_code": "240", "location": "MUM"}
BANK = {"asba": "2", "bank_code": "0", "location": "0", "ifsc": "DEMO0000001", "bank_reference": ""}
IBBS_CDSL = {"depository": "CDSL", "dp_id": "0", "client_id": "1200000000004711"}
PAPER = {"holding_type": "0", "depository": "", "dp_id": "", "client_id": ""}
IBBS_BIDS = {"as it is": {}, "CDSL": IBBS_CDSL, "ASBA": ASBA, "bank": BANK}
EQUITY_BIDS = {
    "cut-off": {"cut_off": "1", "rate": ""},
    "rights": RIGHTS,
    "rights, bank 0": {**RIGHTS, "bank_code": "0"},
    "rights with ASBA": {**ASBA, **RIGHTS},
}
NEW_PASSWORDS = {2300: "Winter&Sun2021", 1130: "banyan77", 6000: "teak#77y"}


def kinds(protocol, layout):
    """The changes under which this layout still conforms."""
    code = layout.code
    if layout.role == "logon" and layout.replies:
        return [{}, {"new_password": NEW_PASSWORDS[code]}]
    if not layout.replies:
        return [{}]
    if protocol is NNF and code in (2002, 2040):
        return [
            {**k, **(REGISTERED if code == 2040 and "sip_flag" in k else {})} for k in NNF_ORDERS.values()
        ]
    if protocol is NNF and code == 2070:
        return [
            {},
            {**SIP, **REGISTERED},
            {**SIP, **REGISTERED, "sip_indicator": "T", "sip_tranche_number": 3},
        ]
    if protocol is IML and code in (1000, 2000):
        return list(IML_ORDERS.values())
    if protocol is IML and layout.role in ("entry", "modify"):
        names = {
            6001: ["physical", "switch of all units", "switch by units"],
            5001: ["all units"],
            7001: ["physical", "daily"],
            8001: ["physical", "daily", "ISIP"],
        }.get(code, [])
        return [{k: v for k, v in IML_OTHERS[name].items() if k in layout} for name in ["as it is", *names]]
    if protocol is IBBS and code in (6002, 6003):
        return [*IBBS_BIDS.values(), *EQUITY_BIDS.values()]
    if protocol is IBBS and code in (6009, 6010):
        return [*IBBS_BIDS.values(), PAPER]
    return [{}]
