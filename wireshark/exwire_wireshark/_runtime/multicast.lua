-- Read iBBS's demand figures from UDP.

local Conversation = require("conversation")
local catalogue = require("line_catalogue")
local findings = require("findings")
local protocols = require("protocols")
local read_piece = require("line_pieces")

local MULTICAST = protocols["ibbs-multicast"]
local known = catalogue.of[MULTICAST]

local multicast = {}

function multicast.has_code(start)
  return known:candidates(start)[1] ~= nil
end

function multicast.is_ours(payload, to_a_group)
  local first = catalogue.split(payload:match("^[^\n]*"):gsub("\r$", ""), catalogue.SEPARATOR)[1]
  return known:fitting(first) or to_a_group and first:find("^[ -~]*$") and first:find("   ", 9, true)
end

function multicast.start()
  return Conversation.new(MULTICAST)
end

-- False if the rest of the datagram is noise.
local function read_line(source, records)
  local layout
  for _, record in ipairs(records) do
    if record ~= "" then
      layout = known:fitting(record, layout) or known:nearest(record) or known:nearest(record, layout)
      local message = read_piece(source, layout, record)
      if not layout then return record:sub(1, catalogue.CODE_SIZE):find("^%d+$") end
      if not message.trusted then findings.report_field_faults(message) end
    end
  end
  return true
end

-- With `cut`, the capture lacks the end of the datagram.
function multicast.read(conversation, payload, cut, frame)
  local source = { conversation = conversation, side = "exchange", frame = frame }
  local lines = catalogue.split(payload, "\n")
  for index, line in ipairs(lines) do
    local records = catalogue.split(line:gsub("\r$", ""), catalogue.SEPARATOR)
    if cut and index == #lines then table.remove(records) end
    if not read_line(source, records) then return end
  end
end

return multicast
