-- Find where a frame ends when its length field cannot simply be believed.
-- An extent is a size, its evidence (the "digest", the message's "header", only the "length", or
-- "none"), and the size of the prefix before the message.

local frames = require("nnf_frames")
local numbers = require("numbers")
local protocols = require("protocols")
local tables = require("tables")

local short_at, digest_holds, header_at = numbers.short_at, frames.digest_holds, frames.header_at
local PREFIX_SIZE, HEADER_SIZE, LONGEST = frames.PREFIX_SIZE, frames.HEADER_SIZE, frames.LONGEST
local LENGTH_AT = PREFIX_SIZE + frames.LENGTH_AT
-- Other segments have a 40-byte header, with the code first and the length last.
local OTHER_LENGTH_AT = LENGTH_AT + 2
local OTHER_SIGN_ON, OTHER_ORDER = 210, 236
local HEX_DIGEST = "^" .. ("%x"):rep(32)

local measuring = { HEX_PREFIX_SIZE = PREFIX_SIZE + 16 }

local function is_possible(size)
  return size >= HEADER_SIZE and size <= LONGEST
end

local function states_length(buffer, start, size)
  size = size - PREFIX_SIZE
  return short_at(buffer, start + LENGTH_AT) == size or short_at(buffer, start + OTHER_LENGTH_AT) == size
end

function measuring.is_other_segment(frame)
  local size = #frame - PREFIX_SIZE
  if short_at(frame, LENGTH_AT) ~= size then
    return short_at(frame, OTHER_LENGTH_AT) == size and not header_at(frame, PREFIX_SIZE)
  end
  local layout = protocols.nnf.by_code[short_at(frame, PREFIX_SIZE + frames.CODE_AT)]
  return size == (layout and layout.role == "logon" and OTHER_SIGN_ON or OTHER_ORDER)
end

-- NNF in the clear is mostly blanks and NULs, and has few high bytes.
function measuring.looks_random(data)
  local padding, high = select(2, data:gsub("[ \0]", "")), select(2, data:gsub("[\128-\255]", ""))
  return #data >= frames.MESSAGE_HEADER_SIZE and padding < #data / 8 and high > 0.15 * #data and high < 0.85 * #data
end

-- Where the first frame starts that its MD5 confirms. Hashing at every offset would be too slow in
-- Lua, so a header must agree with the length first.
function measuring.find_frame(buffer)
  local from = buffer:find("[\0-\5]")
  while from do
    local start = from - 1
    local size = short_at(buffer, start)
    if is_possible(size) and (states_length(buffer, start, size) or header_at(buffer, start + PREFIX_SIZE))
      and digest_holds(buffer, size, start) then
      return start
    end
    from = buffer:find("[\0-\5]", from + 1)
  end
end

-- A message after a 32-digit MD5, or with no prefix at all: its size and its prefix.
local function misplaced_message(buffer)
  if header_at(buffer, PREFIX_SIZE) then return nil end
  local layout, size = header_at(buffer, measuring.HEX_PREFIX_SIZE)
  if layout and buffer:find(HEX_DIGEST, frames.CHECKSUM.from) then
    return measuring.HEX_PREFIX_SIZE + size, measuring.HEX_PREFIX_SIZE
  end
  layout, size = header_at(buffer, 0)
  if layout and layout.size == size + PREFIX_SIZE then return size, 0 end
end

-- The sizes that the length field, the header and the layout suggest, in either byte order.
local function candidates(buffer, stated)
  local sizes = {}
  local function add(size)
    if is_possible(size) and not tables.contains(sizes, size) then table.insert(sizes, size) end
  end
  add(stated)
  if stated == short_at(buffer, LENGTH_AT) then add(stated + PREFIX_SIZE) end
  for _, little_endian in ipairs({ false, true }) do
    local layout, size = header_at(buffer, PREFIX_SIZE, little_endian)
    if layout then
      add(layout.size)
      add(size + PREFIX_SIZE)
    end
  end
  table.sort(sizes)
  return sizes
end

local function without_digest(buffer, stated, agreed)
  if agreed and stated >= HEADER_SIZE then return stated, "header" end
  for _, little_endian in ipairs({ false, true }) do
    local layout, size = header_at(buffer, PREFIX_SIZE, little_endian)
    if layout and layout.size == size + PREFIX_SIZE then return layout.size, "header" end
  end
  if is_possible(stated) then return stated, "length" end
  return math.max(math.min(#buffer, HEADER_SIZE), 2), "none"
end

-- The extent of the frame that starts the buffer, or nil if more bytes could tell.
function measuring.measure(buffer, final)
  local stated = short_at(buffer, 0)
  if digest_holds(buffer, stated) then return stated, "digest", PREFIX_SIZE end
  if #buffer < HEADER_SIZE and not final then return nil end
  local size, prefix = misplaced_message(buffer)
  if size then return #buffer >= size and size or nil, "header", prefix end
  if not final and #buffer < HEADER_SIZE + 16 and buffer:find(HEX_DIGEST, frames.CHECKSUM.from) then return nil end
  local agreed = states_length(buffer, 0, stated)
  local sizes = agreed and { stated } or candidates(buffer, stated)
  local awaited = sizes[#sizes] or 0
  if final then table.insert(sizes, #buffer) end
  for _, each in ipairs(sizes) do
    if digest_holds(buffer, each) then return each, "digest", PREFIX_SIZE end
  end
  if not final and #buffer < awaited then return nil end
  local evidence
  size, evidence = without_digest(buffer, stated, agreed)
  return #buffer >= size and size or nil, evidence, PREFIX_SIZE
end

return measuring
