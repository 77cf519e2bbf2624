-- Dates and times on the Indian clock.

local description = require("description")

local floor = math.floor
local INDIA = 19800
local MONTH_DAYS = { 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31 }

local month_numbers = {}
for number, name in ipairs(description.months) do month_numbers[name] = number end

local calendar = { EPOCH_1980 = 315513000 }

local function days_in(month, year)
  local leap = year % 4 == 0 and (year % 100 ~= 0 or year % 400 == 0)
  return MONTH_DAYS[month] + (month == 2 and leap and 1 or 0)
end

local function days_since_1970(year, month, day)
  local before = year - 1
  local days = before * 365 + floor(before / 4) - floor(before / 100) + floor(before / 400) - 719162
  for earlier = 1, month - 1 do days = days + days_in(earlier, year) end
  return days + day - 1
end

-- The ISO spelling and the Unix time of midnight, or nil for a day that does not exist.
function calendar.date(day, month, year)
  if #year == 2 then year = "20" .. year end
  if not year:find("^[1-9]%d%d%d$") then return nil end
  day, month, year = tonumber(day), month_numbers[month:upper()] or tonumber(month, 10), tonumber(year)
  if not month or month < 1 or month > 12 or day < 1 or day > days_in(month, year) then return nil end
  return ("%04d-%02d-%02d"):format(year, month, day), days_since_1970(year, month, day) * 86400 - INDIA
end

-- The ISO spelling and the seconds since midnight, or nil.
function calendar.clock(spelled)
  local hour, minute, second = spelled:match("^(%d%d?):([0-5]%d):([0-5]%d)$")
  hour = tonumber(hour)
  if not hour or hour > 23 then return nil end
  return ("%02d:%s:%s"):format(hour, minute, second), hour * 3600 + tonumber(minute) * 60 + tonumber(second)
end

function calendar.iso(seconds, microseconds)
  local fraction = microseconds > 0 and (".%06d"):format(microseconds) or ""
  return os.date("!%Y-%m-%dT%H:%M:%S", seconds + INDIA) .. fraction .. "+05:30"
end

return calendar
