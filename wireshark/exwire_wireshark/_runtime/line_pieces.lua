-- Make a message of one line or record, and report a wrong code, sender or width.

local Message = require("message")
local catalogue = require("line_catalogue")
local findings = require("findings")
local width_fault = require("line_widths")

return function(source, layout, piece)
  local message = Message.new(source, layout or source.conversation.protocol.unknown, piece)
  if not layout then
    message:distrust(piece:find("^%d%d%d%d") and catalogue.CODE_SIZE or 0)
    message:report(findings.unknown(message, "code"))
  elseif layout.sender ~= source.side then
    -- A logon under its reply's code would be read by the wrong columns.
    message:distrust(#piece == layout.size and #piece or catalogue.CODE_SIZE)
    message:report(findings.direction(message))
  elseif #piece ~= layout.size then
    local fault, conversation = width_fault(message), source.conversation
    local wide = fault.cause == "multibyte-text"
    if wide and source.side == "client" then conversation.sent_wide_text = true end
    -- A reply that repeats the client's wide characters is no second fault.
    if not (wide and source.side == "exchange" and conversation.sent_wide_text) then message:report(fault) end
  end
  return message
end
