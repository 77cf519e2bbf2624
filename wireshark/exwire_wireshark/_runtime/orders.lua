-- Follow each order from its confirmation to its cancellation.

local cutter = require("cutter")
local findings = require("findings")
local tables = require("tables")
local text = require("text")

local concat, sub = table.concat, string.sub

-- The fields that a later change is held against.
local fact_names = tables.memo(function(protocol)
  return tables.extend(tables.copy(protocol.order_constants), protocol.order_stamp)
end)

-- The order's key, and then its facts.
local entry_bytes = cutter.new(function(layout)
  return cutter.fields(layout, tables.extend({ layout.order_key }, fact_names[layout.protocol]))
end)

local function key_of(layout, raw)
  return (layout.order_series or "") .. text.trimmed(raw):match("^0*(.*)")
end

local OrderBook = tables.class()

function OrderBook.new()
  -- A capture can hold a million orders, few of which are ever changed. So each is three items of a
  -- flat list (layout, message number, bytes), and gets its place in `places` only once one is looked up.
  return setmetatable({ entries = {}, size = 0, places = {}, placed = 0 }, OrderBook)
end

function OrderBook:confirm(message)
  local entries, size = self.entries, self.size
  entries[size + 1] = message.layout
  entries[size + 2] = message.number
  entries[size + 3] = entry_bytes(message)
  self.size = size + 3
end

function OrderBook:key_for(message)
  local entries = self.entries
  for at = self.placed + 1, self.size, 3 do
    local layout = entries[at]
    self.places[key_of(layout, sub(entries[at + 2], 1, layout.by_name[layout.order_key].size))] = at
  end
  self.placed = self.size
  return key_of(message.layout, message:raw(message.layout.by_name[message.layout.order_key]))
end

function OrderBook:remove(message)
  self.places[self:key_for(message)] = nil
end

-- The number of the confirming message, and by name each fact's spelling, value and field.
function OrderBook:known(message)
  local place = self.places[self:key_for(message)]
  if not place then return nil end
  local layout, number, bytes = table.unpack(self.entries, place, place + 2)
  local facts, at = {}, layout.by_name[layout.order_key].size
  for _, field in ipairs(cutter.fields(layout, fact_names[layout.protocol])) do
    local spelled, value = field.codec.decode(sub(bytes, at + 1, at + field.size))
    facts[field.name], at = { spelled = spelled, value = value, field = field }, at + field.size
  end
  return number, facts
end

-- Stamps of dates and times sort as their ISO spellings do.
local function is_earlier(message, facts, names)
  local own, known = {}, {}
  for index, name in ipairs(names) do
    own[index], known[index] = message:read(name), facts[name] and facts[name].spelled
    if not (own[index] and known[index]) then return false end
  end
  return concat(own, " ") < concat(known, " ")
end

-- Take in a downloaded state, unless a later one is known.
function OrderBook:recall(record)
  local _, facts = self:known(record)
  if not facts or not is_earlier(record, facts, record.layout.protocol.order_stamp) then self:confirm(record) end
end

local function stale(request, name, fact, number)
  local shown = fact.spelled
  if fact.field.codec.value_type == "text" or not fact.value then shown = text.quoted(shown) end
  local codes = request.layout.protocol.stale_codes[request.layout.role] or {}
  local expected = ("%s, as message %d confirmed"):format(shown, number)
  return findings.disagreement("session.stale-order", request, name, expected, codes[name] or codes[""])
end

local function differs(request, name, fact)
  if not request.layout.by_name[name] or (fact.spelled or "") == "" or fact.value == 0 then return false end
  local sent = request:comparable(name)
  if sent == "" and not tables.contains(request.layout.protocol.order_repeats, name) then return false end
  return sent ~= fact.spelled:upper():match("^0*([^\0]*)")
end

local function check_stamp(request, facts, number)
  local protocol, names, changed, complete = request.layout.protocol, {}, nil, true
  for _, name in ipairs(protocol.order_stamp) do
    if facts[name] and request.layout.by_name[name] then
      local spelled, value = request:read(name)
      if not facts[name].value or spelled and not value then return end
      table.insert(names, name)
      changed = changed or spelled ~= facts[name].spelled and name
      complete = complete and spelled ~= nil
    end
  end
  if not changed then return end
  local finding = stale(request, changed, facts[changed], number)
  if is_earlier(request, facts, names) or not complete and tables.contains(protocol.order_repeats, changed) then
    request:report(finding)
  elseif complete then
    -- A later time is right if the order was changed over another connection.
    request:doubt(finding, protocol.stale_refusals)
  end
end

-- Hold a modification or cancellation against the order's last confirmation.
function OrderBook:check(request)
  local layout = request.layout
  local number, facts = self:known(request)
  if not number or request:comparable(layout.order_key) == "" then return end
  for _, name in ipairs(layout.protocol.order_constants) do
    if facts[name] and differs(request, name, facts[name]) then
      return request:report(stale(request, name, facts[name], number))
    end
  end
  if tables.contains(layout.protocol.stamped_series, layout.order_series or "") then
    check_stamp(request, facts, number)
  end
end

return OrderBook
