-- A message in one line, for the Info column.

local Message = require("message")
local cutter = require("cutter")
local masking = require("masking")
local settings = require("settings")
local tables = require("tables")
local text = require("text")

local LONGEST_VALUE, REMEMBERED_VALUES = 60, 1024
-- A value of these says what it is without its name.
local SELF_EVIDENT = { symbol = true, series = true, scheme_code = true, buy_sell = true, category = true }

local function lead_of(field)
  return SELF_EVIDENT[field.name] and " " or " " .. field.name .. "="
end

local function worded(field, spelled, value)
  if not spelled or spelled == "" or value == 0 and not field.labels then return "" end
  local shown = Message.label(field, spelled) or text.printable(spelled)
  if #shown > LONGEST_VALUE then shown = shown:sub(1, LONGEST_VALUE):gsub("[\128-\255]+$", "") .. "..." end
  return lead_of(field) .. shown
end

local function title_of(layout)
  return layout.code and ("%s (%d)"):format(layout.name, layout.code) or layout.name
end

local function line_with_masks(message, quotations)
  local layout = message.layout
  local line = title_of(layout)
  for _, field in ipairs(cutter.fields(layout, layout.protocol.summary)) do
    if message.trusted and field.to > message.trusted then break end
    local raw = message:raw(field)
    local stand_in = not settings.reveal and masking.stand_in(message, field, raw, quotations)
    line = line .. (stand_in and worded(field, stand_in) or worded(field, field.codec.decode(raw)))
  end
  return line
end

-- Most values have been seen before, and most of the rest are spelled plainly.
local words_of = tables.memo(function(field)
  local lead, count = lead_of(field), 0
  local plain = not field.labels and field.size <= LONGEST_VALUE and field.codec.plain
  return setmetatable({}, { __index = function(known, raw)
    local spelled = plain and plain(raw)
    local words = spelled and lead .. spelled or worded(field, field.codec.decode(raw))
    if count < REMEMBERED_VALUES then known[raw], count = words, count + 1 end
    return words
  end })
end)

local has_private_part = tables.memo(function(layout)
  for _, field in ipairs(cutter.fields(layout, layout.protocol.summary)) do
    if field.privacy then return true end
  end
  return false
end)

local plain_line = cutter.new(function(layout)
  local parts = { title_of(layout) }
  for index, field in ipairs(cutter.fields(layout, layout.protocol.summary)) do
    parts[index + 1] = tables.copy(field, { words = words_of[field] })
  end
  return parts
end)

return function(message)
  local quotations = masking.quotations(message)
  local may_hide = quotations or message.suspect or message.trusted or has_private_part[message.layout]
  local line = may_hide and line_with_masks(message, quotations) or plain_line(message)
  if not message.findings then return line end
  local rules = {}
  for _, finding in ipairs(message.findings) do
    if not tables.contains(rules, finding.rule) then table.insert(rules, finding.rule) end
  end
  return "[" .. table.concat(rules, ", ") .. "] " .. line
end
