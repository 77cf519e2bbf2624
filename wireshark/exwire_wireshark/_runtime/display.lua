-- Show what a packet completed. Everything is decided on the first pass and kept as a `reading`:
-- a list of messages, with the protocol and the size of the bytes that they were read from.

local draw = require("tree")
local registry = require("registry")
local summary = require("summary")
local tables = require("tables")

local own = registry.fields.exwire
local MOST_SUMMARIES = 8
local LABELS = { nnf = "NNF", iml = "IML", ibbs = "iBBS" }

local display = {}

-- Note where each message lies among the bytes that Wireshark will hand over again.
-- `start` is the stream position of the first of those, for the messages of `side`.
function display.locate(reading, side, start)
  for index = 1, #reading do
    local message = reading[index]
    local offset = message.position - start
    message.position, message.size = message.sender == side and offset >= 0 and offset, #message.data
  end
end

-- Bytes that can be read again are not kept, unless a reply is yet to be compared with them.
local function release(message)
  if message.position and not message.awaited_since then message.data = nil end
end

local dissectors = tables.memo(Dissector.get)

local function wants_fields(tree, prefix)
  return tree:referenced(dissectors[prefix]) or tree:referenced(own.from) or tree:referenced(own.name)
    or tree:referenced(own.message) or tree:referenced(own.as_sent) or tree:referenced(own.completed_in)
end

function display.show(reading, tvb, pinfo, tree, frame)
  local prefix, line = reading.protocol.prefix, nil
  local shown = reading[1] and wants_fields(tree, prefix)
  for index = 1, #reading do
    local message = reading[index]
    local start = message.position
    message.data = message.data or tvb:raw(start, message.size)
    if shown or message.findings then
      local source = start and tvb or ByteArray.new(message.data, true):tvb("Reassembled " .. LABELS[prefix])
      draw(tree, source, start or 0, message, frame, shown)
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
  if line then
    columns.info = line
  elseif not reading.resume_at then
    tree:add(registry.protos[prefix], tvb()):append_text(", no whole message")
  end
end

return display
