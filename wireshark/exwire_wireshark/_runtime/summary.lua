-- A message in one line, for the Info column.

local Message = require("message")
local masking = require("masking")
local settings = require("settings")
local tables = require("tables")
local text = require("text")

local sub = string.sub
local LONGEST_VALUE, REMEMBERED_VALUES = 60, 1024
-- A value of these says what it is without its name.
local SELF_EVIDENT = { symbol = true, series = true, scheme_code = true, buy_sell = true, category = true }

local summary_fields = tables.memo(function(layout)
  local fields = {}
  for _, name in ipairs(layout.protocol.summary) do
    local field = layout.by_name[name]
    fields[#fields + 1] = field and tables.copy(field, { words = {}, count = 0, privacy = field.privacy or false })
  end
  return fields
end)

local function worded(field, spelled, value)
  if not spelled or spelled == "" or value == 0 and not field.labels then return "" end
  local shown = Message.label(field, spelled) or text.printable(spelled)
  if #shown > LONGEST_VALUE then shown = sub(shown, 1, LONGEST_VALUE):gsub("[\128-\255]+$", "") .. "..." end
  return SELF_EVIDENT[field.name] and " " .. shown or " " .. field.name .. "=" .. shown
end

-- Most values have been seen before.
local function remember(field, raw)
  local words = worded(field, field.codec.decode(raw))
  if field.count < REMEMBERED_VALUES then field.words[raw], field.count = words, field.count + 1 end
  return words
end

local titles = tables.memo(function(layout)
  return layout.code and ("%s (%d)"):format(layout.name, layout.code) or layout.name
end)

local pieces = {}

return function(message)
  local data, fields, trusted = message.data, summary_fields[message.layout], message.trusted
  local quotations, count = masking.quotations(message), 1
  local may_hide = quotations or message.suspect
  pieces[1] = titles[message.layout]
  for index = 1, #fields do
    local field = fields[index]
    if trusted and field.to > trusted then break end
    local raw = sub(data, field.from, field.to)
    local stand_in = (may_hide or field.privacy) and not settings.reveal
      and masking.stand_in(message, field, raw, quotations)
    count = count + 1
    pieces[count] = stand_in and worded(field, stand_in) or field.words[raw] or remember(field, raw)
  end
  local line = table.concat(pieces, "", 1, count)
  if not message.findings then return line end
  local rules = {}
  for _, finding in ipairs(message.findings) do
    if not tables.contains(rules, finding.rule) then table.insert(rules, finding.rule) end
  end
  return "[" .. table.concat(rules, ", ") .. "] " .. line
end
