-- Read and spell numbers alike in Lua 5.2, which has only doubles, and in Lua 5.4.

local byte, floor = string.byte, math.floor

local numbers = {}

function numbers.unsigned(raw)
  local number = 0
  for index = 1, #raw do number = number * 256 + byte(raw, index) end
  return number
end

function numbers.signed(raw)
  local number = byte(raw) >= 128 and -1 or 0
  for index = 1, #raw do number = number * 256 + byte(raw, index) end
  return number
end

-- Offsets count from 0. What lies past the end is left out.
function numbers.short_at(data, offset, little_endian)
  local high, low = byte(data, offset + 1, offset + 2)
  if not low then return high or 0 end
  return little_endian and low * 256 + high or high * 256 + low
end

local unpack = string.unpack or Struct and Struct.unpack

function numbers.double(data, from)
  from = from or 1
  if unpack then return (unpack(">d", data, from)) end
  local b1, b2, b3, b4, b5, b6, b7, b8 = byte(data, from, from + 7)
  local sign, exponent = b1 >= 128 and -1 or 1, b1 % 128 * 16 + floor(b2 / 16)
  local fraction = (((((b2 % 16 * 256 + b3) * 256 + b4) * 256 + b5) * 256 + b6) * 256 + b7) * 256 + b8
  if exponent == 2047 then return fraction == 0 and sign * math.huge or 0 / 0 end
  if exponent == 0 then return sign * fraction * 2 ^ -1074 end
  return sign * (fraction + 2 ^ 52) * 2 ^ (exponent - 1075)
end

function numbers.has_bit(number, mask)
  return number % (2 * mask) >= mask
end

function numbers.whole(number)
  if number == 0 then return "0" end
  return (number > -2e9 and number < 2e9 and "%d" or "%.0f"):format(number)
end

-- Eight signed bytes in decimal, which a double could not hold.
function numbers.long_text(raw)
  local negative, high, low = byte(raw) >= 128, 0, 0
  for index = 1, #raw do
    low = low * 256 + (negative and 255 - byte(raw, index) or byte(raw, index))
    if negative and index == #raw then low = low + 1 end
    high, low = high * 256 + floor(low / 1e9), low % 1e9
  end
  return (negative and "-" or "") .. (high > 0 and ("%.0f%09.0f"):format(high, low) or ("%.0f"):format(low))
end

-- Digits with the point moved left, exactly, and no zeros trailing the point.
function numbers.scaled_down(text, places)
  local sign, digits = text:match("^(-?)0*(%d*)$")
  digits = ("0"):rep(places + 1 - #digits) .. digits
  local fraction = digits:sub(#digits - places + 1):match("^(.-)0*$")
  return sign .. digits:sub(1, #digits - places) .. (fraction == "" and "" or "." .. fraction)
end

-- The fewest digits that read back as the number, and the power of ten of the first.
local function shortest(number)
  -- Fifteen digits are always right, but for the tiniest numbers.
  for precision = math.abs(number) < 1e-307 and 0 or 14, 16 do
    local text = ("%." .. precision .. "e"):format(number)
    if tonumber(text) == number or precision == 16 then
      local sign, first, rest, exponent = text:match("^(-?)(%d)%p?(%d-)0*e(.*)$")
      return sign, first .. rest, tonumber(exponent)
    end
  end
end

-- A finite number without an exponent.
function numbers.decimal(number)
  local sign, digits, exponent = shortest(number)
  local places = #digits - 1 - exponent
  return numbers.scaled_down(sign .. digits .. ("0"):rep(-places), math.max(places, 0))
end

-- Any double, as exwire shows one that is no sane amount.
function numbers.float_text(number)
  if number ~= number then return "nan" end
  if math.abs(number) == math.huge then return number > 0 and "inf" or "-inf" end
  local sign, digits, exponent = shortest(number)
  if exponent >= -4 and exponent < 16 then return numbers.decimal(number) end
  return ("%s%s%s%se%+03d"):format(sign, digits:sub(1, 1), #digits > 1 and "." or "", digits:sub(2), exponent)
end

-- Ten significant digits, with commas between the thousands.
function numbers.grouped(number)
  local sign, digits, rest = ("%.10g"):format(number):match("^(-?)(%d*)(.*)$")
  return sign .. digits:reverse():gsub("%d%d%d", "%0,"):reverse():gsub("^,", "") .. rest
end

return numbers
