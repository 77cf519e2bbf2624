-- Decide what stays hidden. Where a password could have moved, its whole neighbourhood is hidden.

local description = require("description")
local text = require("text")

local HIDDEN, SHOWN_AT_END = description.hidden, 4
-- A shorter password would match innocent text, and so give itself away.
local SHORTEST_TRACKED, MOST_TRACKED = 6, 10

local masking = {}

-- For a message that does not fit its layout, which may be a logon under the wrong code.
function masking.could_hold_password(message)
  local layout = message.layout
  if layout.last_secret or not layout.code then return true end
  if message.sender ~= "client" then return false end
  for _, each in ipairs(layout.protocol.layouts) do
    if each.role == "logon" and each.size == #message.data then return true end
  end
  return not message.conversation.last_request
end

-- Remember a logon's passwords, to hide them wherever else they turn up.
function masking.track_passwords(logon)
  local passwords = logon.conversation.passwords
  for _, field in ipairs(logon.layout.fields) do
    local password = field.privacy == "secret" and logon:raw(field):match("^%s*([^\0]*[^\0%s])")
    if password and #password >= SHORTEST_TRACKED then
      table.insert(passwords, 1, password)
      passwords[MOST_TRACKED + 1] = nil
    end
  end
end

-- Where the message quotes a password, as a list of first and last bytes, or nil.
function masking.quotations(message)
  local data, passwords, spans = message.data, message.conversation.passwords, nil
  for index = 1, #passwords do
    local from, to = data:find(passwords[index], message.layout.protocol.header_size + 1, true)
    while from do
      spans = spans or {}
      table.insert(spans, { from, to })
      from, to = data:find(passwords[index], from + 1, true)
    end
  end
  return spans
end

local function is_all_hidden(message, field)
  if field.privacy == "secret" then return true end
  if not message.suspect then return false end
  local layout = message.layout
  if message.trusted then return field.to > math.min(message.trusted, layout.protocol.header_size) end
  return field.codec.textual and field.offset >= layout.protocol.header_size
    and field.index <= layout.last_secret + 1
end

local function starred(raw, from, to)
  from, to = math.max(from, 1), math.min(to, #raw)
  if from > to then return raw, 0 end
  return raw:sub(1, from - 1) .. ("*"):rep(to - from + 1) .. raw:sub(to + 1), to - from + 1
end

local function all_but_the_end(raw)
  local kept = text.unterminated(raw)
  local size = #kept:match("^ *(.*)")
  return #kept - size + 1, #kept - math.min(SHOWN_AT_END, math.floor(size * 2 / 5))
end

-- What stands for a field that is hidden in whole or in part, or nil if it may be shown.
function masking.stand_in(message, field, raw, quotations)
  if not (field.privacy or quotations or message.suspect) then return nil end
  local shown, count = raw, 0
  if is_all_hidden(message, field) then
    count = #raw
  elseif field.privacy == "sensitive" then
    shown, count = starred(raw, all_but_the_end(raw))
  end
  for _, span in ipairs(quotations or {}) do
    local hidden
    shown, hidden = starred(shown, span[1] - field.offset, span[2] - field.offset)
    count = math.max(count, hidden)
  end
  if count == 0 then return nil end
  if not field.codec.textual then return HIDDEN end
  if raw:find("^[ \0]*$") then return "" end
  return count == #raw and HIDDEN or text.decoded(field.codec.unpadded(shown):match("^.*[^\0]") or "")
end

return masking
