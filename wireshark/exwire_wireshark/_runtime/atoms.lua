-- The simplest predicates of the description: { kind, field name, arguments... }.
-- An atom has the `fields` that it reads, a `test` of a message's bytes and, where that is easily
-- said, a `regex` that matches from its field's start exactly when the test holds.

local numbers = require("numbers")

local find, sub, double = string.find, string.sub, numbers.double

local REMEMBERED_SPELLINGS = 1024

-- Each returns the test and the regex.
local kinds = {}

-- Most fields are spelled in few ways, so the verdict on each is remembered.
local function remembered(field, holds)
  local from, to, verdicts, count = field.from, field.to, {}, 0
  return function(data)
    local raw = sub(data, from, to)
    local verdict = verdicts[raw]
    if verdict == nil then
      verdict = holds(raw) or false
      if count < REMEMBERED_SPELLINGS then verdicts[raw], count = verdict, count + 1 end
    end
    return verdict
  end
end

function kinds.empty(field)
  local codec, size = field.codec, field.size
  local function test(data) return codec.is_empty(sub(data, field.from, field.to)) end
  return test, (codec.empty_regex:gsub("%u+", { SIZE = size, REST = size - 1 }))
end

function kinds.one_of(field, predicate)
  local canonical, listed = field.codec.canonical, {}
  for index = 3, #predicate do
    local value = predicate[index]
    listed[field.codec.textual and canonical(value) or value] = true
  end
  return remembered(field, function(raw) return listed[canonical(raw)] end)
end

function kinds.between(field, predicate)
  return remembered(field, function(raw)
    local number = field.codec.canonical(raw)
    return number >= predicate[3] and number <= predicate[4]
  end)
end

-- An open count is bounded, since within a whole message it could run far past the field.
local function as_regex(pattern, size)
  local counts, in_class = { ["*"] = "{0," .. size .. "}", ["+"] = "{1," .. size .. "}" }, false
  return (pattern:gsub("(%%?)(.)", function(escape, character)
    if escape ~= "" then return "\\" .. character end
    in_class = character == "[" or in_class and character ~= "]"
    return not in_class and counts[character]
  end))
end

function kinds.shape(field, predicate)
  local patterns, forms = {}, {}
  for index = 3, #predicate do
    local form = field.codec.margin .. predicate[index]
    patterns[index - 2], forms[index - 2] = "^" .. form .. " *$", as_regex(form, field.size)
  end
  local function test(data)
    local raw = sub(data, field.from, field.to)
    for _, pattern in ipairs(patterns) do
      if find(raw, pattern) then return true end
    end
  end
  -- The form must end within the field, and blanks must reach the field's end.
  local ending = ("(?<!.{%d}) {0,%d}+(?<=.{%d})"):format(field.to + 1, field.size, field.to)
  return test, "(?:" .. table.concat(forms, "|") .. ")" .. ending
end

function kinds.only(field, predicate)
  local ranges, escaped = "", ""
  for _, range in ipairs(predicate[3]) do
    ranges = ranges .. string.char(range[1], ("-"):byte(), range[2])
    escaped = escaped .. ("\\x%02x-\\x%02x"):format(range[1], range[2])
  end
  local pattern, is_empty, empty = "^[" .. ranges .. "]*$", kinds.empty(field)
  local function test(data) return find(sub(data, field.from, field.to), pattern) or is_empty(data) end
  return test, ("[%s]{%d}|%s"):format(escaped, field.size, empty)
end

function kinds.well_formed(field)
  return remembered(field, function(raw)
    local spelled, value = field.codec.decode(raw)
    return value or not spelled
  end)
end

function kinds.within(field, predicate)
  local from, low, high = field.from, predicate[3], predicate[4]
  return function(data)
    local number = double(data, from)
    return number >= low and number < high
  end
end

function kinds.multiple_of(field, predicate)
  local from, step, fmod = field.from, predicate[3], math.fmod
  return function(data) return fmod(double(data, from), step) == 0 end
end

function kinds.numeral(field, predicate)
  return function(data)
    local number = double(data, field.from)
    return number % 1 == 0 and find(numbers.whole(number), "^" .. predicate[3] .. "$")
  end
end

function kinds.repeats(field, _, other)
  local unpadded, other_to = field.codec.unpadded, other.offset + math.min(field.size, other.size)
  return function(data)
    local own, theirs = sub(data, field.from, field.to), sub(data, other.from, other_to)
    return own == theirs or unpadded(own) == unpadded(theirs)
  end
end

return function(predicate, layout)
  local kind, field = predicate[1], layout.by_name[predicate[2]]
  local other = kind == "repeats" and layout.by_name[predicate[3]] or nil
  local test, regex = kinds[kind](field, predicate, other)
  return { fields = { field, other }, test = test, regex = regex }
end
