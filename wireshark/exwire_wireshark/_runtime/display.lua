-- Show what a packet completed. Everything is decided on the first pass and kept as a `reading`:
-- a list of messages, with their conversation.

local archive = require("archive")
local draw = require("tree")
local registry = require("registry")
local summary = require("summary")
local tables = require("tables")

local MOST_SUMMARIES = 8
local LABELS = { nnf = "NNF", iml = "IML", ibbs = "iBBS" }

local display = {}

-- Note where in the packet's payload each message lies, if it lies there whole.
function display.locate(reading, payload)
  local from = 1
  for index = 1, #reading do
    local message = reading[index]
    local first, last = payload:find(message.data, from, true)
    if first then message.position, from = first - 1, last + 1 end
  end
end

-- Bytes that can be read again are not kept, unless a reply is yet to be compared with them.
local function release(message)
  if message.awaited_since then return end
  archive.settle(message)
  if message.position then message.data = nil end
end

local dissectors = tables.memo(Dissector.get)

-- The bytes of a message that came in several packets, and where it starts in them.
local function reassembled(message, handed)
  local first = handed and handed:raw():find(message.data, 1, true)
  if first then return handed, first - 1 end
  return ByteArray.new(message.data, true):tvb("Reassembled " .. LABELS[message.layout.protocol.prefix]), 0
end

-- `get_payload` gives the packet's own bytes, and `handed` is what Wireshark has reassembled.
function display.show(reading, pinfo, tree, frame, get_payload, handed)
  local prefix, line, payload = reading.conversation.protocol.prefix, nil, nil
  local shown = reading[1] and tree:referenced(dissectors[prefix])
  for index = 1, #reading do
    local message = reading[index]
    local start, drawn = message.position, shown or message.findings
    if start and (drawn or not message.data) then
      payload = payload or get_payload()
      message.data = message.data or payload:raw(start, message.size)
    end
    if drawn then
      local source = payload
      if not start then source, start = reassembled(message, handed) end
      draw(tree, source, start, message, frame, shown)
    end
    if index <= MOST_SUMMARIES or message.findings and #line < 1000 then
      line = line and line .. " | " .. summary(message) or summary(message)
    end
    release(message)
    if message.request then release(message.request) end
  end
  local columns = pinfo.cols
  columns.protocol = LABELS[prefix]
  if #reading > MOST_SUMMARIES then line = ("%d messages: %s"):format(#reading, line) end
  if line then columns.info = line end
end

function display.show_fragment(reading, tvb, tree)
  tree:add(registry.protos[reading.conversation.protocol.prefix], tvb()):append_text(", no whole message")
end

return display
