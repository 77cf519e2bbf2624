-- Turn a predicate of the description into a function of a message's raw fields.

local numbers = require("numbers")

local find, double = string.find, numbers.double

local REMEMBERED_SPELLINGS = 256
-- One word or two, then blanks. The frontier keeps a failure from backtracking.
local PLAIN_TEXT = "^[A-Z0-9]*%f[ \0] ?[A-Z0-9]* *$"
local PLAIN_CHARACTERS = " ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789"

-- Each makes a test of the field at a place. A predicate is { kind, field name, arguments... }.
local on_field = {}

-- A field with a list of values is spelled in few ways, so the verdict on each is remembered.
local function remembered(place, holds)
  local verdicts, count = {}, 0
  return function(raws)
    local raw = raws[place]
    local verdict = verdicts[raw]
    if verdict == nil then
      verdict = holds(raw) or false
      if count < REMEMBERED_SPELLINGS then verdicts[raw], count = verdict, count + 1 end
    end
    return verdict
  end
end

function on_field.empty(place, field)
  local is_empty = field.codec.is_empty
  local blanks, nuls = (" "):rep(field.size), ("\0"):rep(field.size)
  if not field.codec.textual then return function(raws) return raws[place] == nuls or is_empty(raws[place]) end end
  nuls = is_empty(nuls) and nuls
  return function(raws) return raws[place] == blanks or raws[place] == nuls end
end

function on_field.one_of(place, field, predicate)
  local canonical, listed = field.codec.canonical, {}
  for index = 3, #predicate do
    local value = predicate[index]
    listed[field.codec.textual and canonical(value) or value] = true
  end
  return remembered(place, function(raw) return listed[canonical(raw)] end)
end

function on_field.between(place, field, predicate)
  return remembered(place, function(raw)
    local number = field.codec.canonical(raw)
    return number >= predicate[3] and number <= predicate[4]
  end)
end

function on_field.shape(place, field, predicate)
  local patterns = {}
  for index = 3, #predicate do patterns[index - 2] = "^" .. field.codec.margin .. predicate[index] .. " *$" end
  return function(raws)
    for index = 1, #patterns do
      if find(raws[place], patterns[index]) then return true end
    end
  end
end

-- Several alphabets are asked of one text in a row, and nearly every text fits them all.
local last_plain

function on_field.only(place, field, predicate)
  local ranges = ""
  for _, range in ipairs(predicate[3]) do ranges = ranges .. string.char(range[1], ("-"):byte(), range[2]) end
  local pattern, is_empty = "^[" .. ranges .. "]*$", on_field.empty(place, field)
  local allows_plain = find(PLAIN_CHARACTERS, pattern)
  return function(raws)
    local raw = raws[place]
    if allows_plain and (raw == last_plain or find(raw, PLAIN_TEXT)) then
      last_plain = raw
      return true
    end
    return is_empty(raws) or find(raw, pattern)
  end
end

function on_field.well_formed(place, field)
  return remembered(place, function(raw)
    local spelled, value = field.codec.decode(raw)
    return value or not spelled
  end)
end

function on_field.within(place, _, predicate)
  return function(raws)
    local number = double(raws[place])
    return number >= predicate[3] and number < predicate[4]
  end
end

function on_field.multiple_of(place, _, predicate)
  return function(raws) return math.fmod(double(raws[place]), predicate[3]) == 0 end
end

function on_field.numeral(place, _, predicate)
  return function(raws)
    local number = double(raws[place])
    return number % 1 == 0 and find(numbers.whole(number), "^" .. predicate[3] .. "$")
  end
end

local bind

local function bind_parts(predicate, locate)
  local parts = {}
  for index = 2, #predicate do parts[index - 1] = bind(predicate[index], locate) end
  return parts
end

local joint = {}

joint["not"] = function(predicate, locate)
  local holds = bind(predicate[2], locate)
  return function(raws) return not holds(raws) end
end

function joint.all(predicate, locate)
  local parts = bind_parts(predicate, locate)
  return function(raws)
    for index = 1, #parts do
      if not parts[index](raws) then return false end
    end
    return true
  end
end

function joint.any(predicate, locate)
  local parts = bind_parts(predicate, locate)
  return function(raws)
    for index = 1, #parts do
      if parts[index](raws) then return true end
    end
  end
end

function joint.repeats(predicate, locate)
  local own, field = locate(predicate[2])
  local other, unpadded = locate(predicate[3]), field.codec.unpadded
  return function(raws) return unpadded(raws[own]) == unpadded(raws[other]:sub(1, field.size)) end
end

-- `locate` gives a field's place among the raw fields, and the field.
function bind(predicate, locate)
  local kind = predicate[1]
  if joint[kind] then return joint[kind](predicate, locate) end
  local place, field = locate(predicate[2])
  return on_field[kind](place, field, predicate)
end

return bind
