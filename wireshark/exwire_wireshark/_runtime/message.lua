-- One message as it was on the wire. Its fields are decoded only when asked for.
-- `trusted`, in one that does not fit its layout, is how many leading bytes can still be read.

local masking = require("masking")
local tables = require("tables")
local text = require("text")

local sub = string.sub

local Message = tables.class()

-- `source` says where the bytes came from: its conversation, side and frame.
function Message.new(source, layout, data)
  local conversation = source.conversation
  conversation.messages = conversation.messages + 1
  local self = setmetatable({
    conversation = conversation, number = conversation.messages, sender = source.side, layout = layout,
    data = data, frame = source.frame, position = false, size = #data,
    -- Named so that the table need not grow.
    request = nil, latency = nil, answer = nil, awaited_since = nil,
  }, Message)
  local taken = conversation.taken
  taken[#taken + 1] = self
  return self
end

function Message:distrust(trusted)
  self.trusted, self.suspect = trusted, masking.could_hold_password(self)
end

function Message:raw(field)
  return sub(self.data, field.from, field.to)
end

-- The field of that name, if the message has it and it can be read.
function Message:field(name)
  local field = self.layout.by_name[name]
  return field and (not self.trusted or field.to <= self.trusted) and field or nil
end

-- Unmasked, for judging: the value as spelled, and in its type.
function Message:read(name)
  local field = self:field(name)
  if not field then return nil end
  return field.codec.decode(sub(self.data, field.from, field.to))
end

function Message:value(name)
  local _, value = self:read(name)
  return value
end

function Message:is_empty(name)
  local spelled, value = self:read(name)
  return not spelled or spelled == "" or value == 0
end

-- A value without the padding and case that the two sides may differ in. Zero is empty.
function Message:comparable(name)
  return (self:read(name) or ""):upper():match("^0*([^\0]*)")
end

function Message:code()
  return self.layout.code or self:value("code")
end

function Message:title()
  return ("message %d (%s)"):format(self.number, text.lowered(self.layout.name))
end

function Message.label(field, spelled)
  return field.labels and spelled and field.labels[spelled:upper()]
end

-- A field's value as a finding words it: masked, quoted if text, with its label.
function Message:shown(name)
  local field = self.layout.by_name[name]
  local raw, codec = self:raw(field), field.codec
  if codec.textual and codec.unpadded(raw) == "" then return codec.empty_word end
  local stand_in = masking.stand_in(self, field, raw, masking.quotations(self))
  if stand_in then return stand_in:find("[^*]") and text.quoted(stand_in) or "(hidden)" end
  local spelled = codec.decode(raw)
  local shown, label = spelled or "0", Message.label(field, spelled)
  -- One NUL shows the fault as well as sixty do.
  if codec.textual then shown = text.quoted((codec.unpadded(raw):gsub("\0+$", "\0"))) end
  return label and label:upper() ~= text.trimmed(raw):upper() and shown .. " (" .. label .. ")" or shown
end

function Message:report(finding)
  self.findings = self.findings or {}
  table.insert(self.findings, finding)
  return finding
end

function Message:has_finding_on(name)
  for _, finding in ipairs(self.findings or {}) do
    if finding.field == name then return true end
  end
  return false
end

-- A fault that the capture alone cannot prove. It is reported if one of these refusals confirms it.
function Message:doubt(finding, codes)
  self.doubts = self.doubts or {}
  table.insert(self.doubts, { finding = finding, codes = codes })
end

return Message
