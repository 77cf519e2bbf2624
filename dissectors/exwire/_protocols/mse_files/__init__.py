"""The files of the Metropolitan Stock Exchange's equity segment, version 11.3.5.9."""

from exwire._files.formats import file_protocol
from exwire._protocols.mse_files import clients, ctcl, deals, trading

FORMATS = (*trading.FORMATS, *deals.FORMATS, *clients.FORMATS, *ctcl.FORMATS)
MSE_FILES = file_protocol(
    FORMATS,
    name="mse-file",
    prefix="mse",
    title="MSE equity files",
    document="MSE Exchange Open Interface Specification for Members, equity, version 11.3.5.9",
    summary=("symbol", "series", "buy_sell", "quantity", "price", "client_code", "user_id", "record_count"),
)
