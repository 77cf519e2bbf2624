-- Draw one message in the packet's details. Only fields that are shown or filtered on are decoded.

local Message = require("message")
local description = require("description")
local findings = require("findings")
local masking = require("masking")
local numbers = require("numbers")
local registry = require("registry")
local settings = require("settings")
local text = require("text")

local own, entries = registry.fields.exwire, registry.entries

local function generated(item, field, ...)
  return item:add(field, ...):set_generated()
end

-- A value that does not fit its type, or is masked, has no place in the typed field.
local function add_as_sent(item, range, fields, name, spelled)
  local line = name .. ": " .. text.printable(spelled)
  item:add(fields["exwire.as_sent"], range, line):set_text(line)
end

local function add_value(item, range, fields, field, raw)
  local declared = fields[field.name]
  local kind, spelled, value, nanoseconds = entries[declared].kind, field.codec.decode(raw)
  if not spelled then return item:add(range, field.name .. ": (not set)") end
  if not value or kind == "int64" and math.abs(value) >= 2 ^ 63 then
    return add_as_sent(item, range, fields, field.name, spelled)
  end
  if kind == "bytes" then return item:add(declared, range) end
  if kind == "string" then
    local label = Message.label(field, spelled)
    local added = item:add(declared, range, text.printable(spelled))
    return label and label:upper() ~= spelled:upper() and added:append_text(" (" .. label .. ")")
  end
  if kind == "absolute_time" or kind == "double" then
    value = kind == "double" and value or NSTime.new(value, nanoseconds)
    return item:add(declared, range, value):set_text(field.name .. ": " .. spelled)
  end
  local added = item:add(declared, range, kind == "int64" and Int64.new(value) or value)
  -- Wireshark would call every zero "Unknown".
  local labels = entries[declared].labels
  return labels and not labels[value] and added:set_text(field.name .. ": " .. spelled) or added
end

local function add_field(item, range, message, field, quotations)
  local fields, raw = registry.fields[message.layout.protocol.prefix], message:raw(field)
  local declared = fields[field.name]
  if field.filler and not raw:find("[^ \0]") then return end
  local stand_in = not settings.reveal and masking.stand_in(message, field, raw, quotations)
  if stand_in and entries[declared].kind == "string" then return item:add(declared, range, text.printable(stand_in)) end
  if stand_in then return add_as_sent(item, range, fields, field.name, stand_in) end
  local added = add_value(item, range, fields, field, raw)
  for _, flag in ipairs(field.bits or {}) do added:add(fields[flag.name], range) end
  if field.name == "checksum" and message.right_checksum then
    added:append_text(" [incorrect, should be " .. text.hex(message.right_checksum) .. "]")
    generated(added, fields.checksum_calculated, range, message.right_checksum)
  elseif field.name == "checksum" then
    added:append_text(message.unverified and " [unverified]" or " [correct]")
  elseif field.name:find("error_code$") and not field.codec.textual then
    local known = message.layout.protocol.error_codes[numbers.signed(raw)]
    if known then added:append_text(": " .. known.meaning) end
  end
end

local function add_fields(item, range_of, message)
  local layout, visible = message.layout, item.visible
  local fields, count = registry.fields[layout.protocol.prefix], message:value(layout.repeat_count)
  local quotations, any = masking.quotations(message), item:referenced(fields["exwire.as_sent"])
  for _, field in ipairs(layout.fields) do
    if message.trusted and field.to > message.trusted then break end
    local wanted = visible or any or field.bits or field.name == "checksum" or item:referenced(fields[field.name])
    if wanted and not (field.slot and count and field.slot > count) then
      add_field(item, range_of(field.offset, field.size), message, field, quotations)
    end
  end
  if message.trusted and message.trusted < #message.data then
    local size = #message.data - message.trusted
    item:add(range_of(message.trusted, size), ("[%s not read]"):format(text.counted(size, "byte")))
  end
end

local function add_links(item, message, frame)
  local fields = registry.fields[message.layout.protocol.prefix]
  generated(item, fields["exwire.message"], message.number)
  generated(item, fields["exwire.from"], message.sender)
  generated(item, fields["exwire.name"], message.layout.name)
  if message.frame ~= frame then generated(item, fields["exwire.completed_in"], message.frame) end
  if message.answer then generated(item, fields.response_in, message.answer.frame) end
  if message.request then generated(item, fields.request_in, message.request.frame) end
  if message.latency then
    local nanoseconds = math.floor(message.latency * 1e9 + 0.5)
    generated(item, fields.response_time, NSTime.new(math.floor(nanoseconds / 1e9), math.floor(nanoseconds % 1e9)))
  end
end

local function add_finding(item, range_of, message, finding)
  local range = range_of(finding.offset or 0, finding.length or #message.data)
  local added = generated(item, own.rule, range, finding.rule)
  added:add_proto_expert_info(registry.experts[finding.rule], finding.text)
  generated(added, own.text, finding.text)
  generated(added, own.help, findings.help(finding, message))
  generated(added, own.severity, description.rules[finding.rule].severity)
  if finding.blame then generated(added, own.blame, finding.blame) end
  if finding.field then generated(added, own.field, finding.field) end
  if finding.cause then generated(added, own.cause, finding.cause) end
  if finding.predicts then generated(added, own.predicts, finding.predicts) end
end

-- The message's bytes start at `start` in `tvb`. `shown` is whether anything beyond findings is wanted.
return function(root, tvb, start, message, frame, shown)
  local size, proto = #message.data, registry.protos[message.layout.protocol.prefix]
  local function range_of(offset, length)
    offset = math.min(offset, size - 1)
    return tvb(start + offset, math.min(length, size - offset))
  end
  local item = root:add(proto, tvb(start, size)):append_text(", " .. message.layout.name)
  -- Findings come first: an order has a hundred fields.
  for _, finding in ipairs(message.findings or {}) do add_finding(item, range_of, message, finding) end
  if shown then
    add_fields(item, range_of, message)
    add_links(item, message, frame)
  end
end
