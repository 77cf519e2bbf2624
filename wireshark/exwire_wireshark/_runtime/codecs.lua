-- How a field's bytes become a value.
-- `decode` returns the value as exwire spells it, or nil if it is not set. Then comes the value in
-- its type, unless the bytes do not fit the type, and for a time its nanoseconds.
-- `plain` is a short cut to the spelling of the commonest values, and gives nil for any other, and for zero.
-- `empty_regex` says what `is_empty` does, of a field of SIZE bytes. REST is one less.

local calendar = require("calendar")
local numbers = require("numbers")
local tables = require("tables")
local text = require("text")

local find, match, floor = string.find, string.match, math.floor
local decoded, trimmed, whole = text.decoded, text.trimmed, numbers.whole

local LEAST_SANE, PAST_SANE = 1e-9, 1e19

local BINARY = {
  is_empty = function(raw) return find(raw, "^\0*$") end,
  empty_regex = "\\x00{SIZE}",
  unpadded = function(raw) return raw end,
}

local COLUMN = {
  textual = true,
  margin = " *",
  unpadded = trimmed,
  is_empty = function(raw) return find(raw, "^ *$") end,
  empty_regex = " {SIZE}",
  -- What a listed value and each of its spellings have in common.
  canonical = function(raw)
    local word = trimmed(raw)
    return match(word, "^0*(%d+)$") or word:upper()
  end,
}

local function plain_word(raw)
  return match(raw, "^([0-9A-Z]+) *$")
end

local function plain_digits(raw)
  return match(raw, "^([1-9][0-9]*) *$")
end

local function binary(decode, changes)
  return tables.copy(tables.copy(BINARY, changes), { decode = decode })
end

local function typed_column(parse, changes)
  local function decode(raw)
    local word = trimmed(raw)
    if word == "" then return nil end
    local spelled, value, nanoseconds = parse(word)
    return spelled or decoded(word), value, nanoseconds
  end
  return tables.copy(tables.copy(COLUMN, changes), { decode = decode })
end

local function as_hex(raw)
  return text.hex(raw), raw
end

local function date_pattern(options)
  local separator = options.separator:gsub("%p", "%%%0")
  return "^(%d%d?)" .. separator .. (options.named_months and "(%a%a%a)" or "(%d%d?)") .. separator .. "(%d+)"
end

local codecs = {}

function codecs.Chars()
  return binary(function(raw)
    local value = decoded(text.unterminated(raw))
    return value, value
  end, {
    textual = true,
    margin = "",
    is_empty = function(raw) return find(raw, "^ *$") or find(raw, "^\0*$") end,
    empty_regex = " {SIZE}|\\x00{SIZE}",
    plain = plain_word,
    unpadded = function(raw) return find(raw, "^\0*$") and "" or text.right_trimmed(raw) end,
    canonical = text.right_trimmed,
  })
end

function codecs.Opaque()
  return binary(as_hex)
end

function codecs.Reserved()
  return binary(as_hex, { is_empty = function(raw) return find(raw, "^[ \0]*$") end, empty_regex = "[ \\x00]{SIZE}" })
end

function codecs.Integer(options)
  local read, places = options.signed and numbers.signed or numbers.unsigned, options.places
  return binary(function(raw)
    local number = read(raw)
    if places then return numbers.scaled_down(whole(number), places), number / 10 ^ places end
    return whole(number), number
  end, { canonical = read })
end

function codecs.Double(options)
  return binary(function(raw)
    local number = numbers.double(raw)
    local size = math.abs(number)
    if size == 0 then return "0", 0 end
    if size >= LEAST_SANE and size < PAST_SANE then
      if number % 1 == 0 then return whole(number), number end
      if not options.whole then return numbers.decimal(number), number end
    end
    return numbers.float_text(number)
  end, {
    is_empty = function(raw) return find(raw, "^[\0\128]\0*$") end,
    empty_regex = "[\\x00\\x80]\\x00{REST}",
    plain = function(raw)
      local number = numbers.double(raw)
      return number >= 1 and number < PAST_SANE and number % 1 == 0 and whole(number) or nil
    end,
  })
end

function codecs.Time1980(options)
  local rate = options.ticks_per_second
  return binary(function(raw)
    local ticks = numbers.signed(raw)
    if ticks == 0 then return nil end
    if ticks < 0 or ticks >= rate * 2 ^ 32 then return numbers.long_text(raw) end
    local seconds, microseconds = calendar.EPOCH_1980 + floor(ticks / rate), floor(ticks % rate * 1e6 / rate)
    return calendar.iso(seconds, microseconds), seconds, microseconds * 1000
  end)
end

function codecs.NumberSet()
  return binary(function(raw)
    local members = {}
    for index = 0, #raw * 8 - 1 do
      if numbers.has_bit(raw:byte(floor(index / 8) + 1), 2 ^ (7 - index % 8)) then
        members[#members + 1] = index + 1
      end
    end
    local value = table.concat(members, ",")
    return value, value
  end)
end

function codecs.Column()
  return tables.copy(COLUMN, { plain = plain_word, decode = function(raw)
    local value = decoded(trimmed(raw))
    return value, value
  end })
end

function codecs.Digits(options)
  return typed_column(function(word)
    local digits = match(word, "^0*(%d+)$")
    if digits and options.places then digits = numbers.scaled_down(digits, options.places) end
    return digits, tonumber(digits)
  end, { plain = not options.places and plain_digits })
end

function codecs.Number()
  local function parse(word)
    local digits, fraction = match(word, "^0*(%d*)%.?(%d*)$")
    if not digits or word == "." then return nil end
    local spelled = (digits == "" and "0" or digits) .. (fraction == "" and "" or "." .. fraction)
    return spelled, tonumber(spelled)
  end
  return typed_column(parse, { plain = plain_digits, canonical = function(raw)
    local spelled = parse(trimmed(raw))
    return spelled and (match(spelled, "^(%d+)%.0*$") or spelled) or raw
  end })
end

function codecs.Date(options)
  local pattern = date_pattern(options) .. "$"
  return typed_column(function(word)
    local day, month, year = match(word, pattern)
    local iso = day and calendar.date(day, month, year)
    return iso, iso
  end)
end

function codecs.Clock()
  return typed_column(function(word)
    local iso = calendar.clock(word)
    return iso, iso
  end)
end

function codecs.DateTime(options)
  local pattern = date_pattern(options) .. " (.*)$"
  return typed_column(function(word)
    local day, month, year, time = match(word, pattern)
    if not day then return nil end
    local date, midnight = calendar.date(day, month, year)
    local clock, seconds = calendar.clock(time)
    if date and clock then return date .. "T" .. clock .. "+05:30", midnight + seconds, 0 end
  end)
end

return codecs
