-- MD5 (RFC 1321), which Wireshark 4.0 does not offer to Lua.
-- A loop over the 64 steps is several times slower, so they are written out once, at load.

local WORD = 4294967296
local SHIFTS = { { 7, 12, 17, 22 }, { 5, 9, 14, 20 }, { 4, 11, 16, 23 }, { 6, 10, 15, 21 } }
-- Step i of a round reads word (first + stride * i) % 16.
local WORD_ORDER = { { 0, 1 }, { 1, 5 }, { 5, 3 }, { 0, 7 } }

local WITH_OPERATORS = {
  mixers = { "(D ~ (B & (C ~ D)))", "(C ~ (D & (B ~ C)))", "(B ~ C ~ D)", "(C ~ (B | ~D))" },
  step = "A = (A + MIX + INPUT) & 0xFFFFFFFF A = B + (A << SHIFT | A >> (32 - SHIFT))",
}
-- A call costs as much as ten additions, so sums stand in for bit operations where they can.
-- The sums are left to grow: a double holds them exactly, and the bit library reduces them.
local WITH_CALLS = {
  mixers = {
    "band(B, C) + D - band(B, D)", "band(B, D) + C - band(C, D)", "bxor(B, C, D)", "bxor(C, bor(B, -1 - D))",
  },
  step = "A = B + rol(A + MIX + INPUT, SHIFT)",
}

local function step_source(dialect, index)
  local round, turn = math.floor(index / 16) + 1, index % 4
  local order = WORD_ORDER[round]
  local constant = math.floor(math.abs(math.sin(index + 1)) * WORD)
  local function register(place) return "r" .. (place - turn) % 4 end
  return (dialect.step:gsub("MIX", dialect.mixers[round]):gsub("%u+", {
    A = register(0), B = register(1), C = register(2), D = register(3),
    INPUT = ("w%d + %.0f"):format((order[1] + order[2] * index) % 16, constant),
    SHIFT = SHIFTS[round][turn + 1],
  }))
end

local function names(prefix, count)
  local list = {}
  for index = 1, count do list[index] = prefix .. index - 1 end
  return table.concat(list, ", ")
end

local function block_source(dialect, unpack)
  local lines = {}
  if unpack then
    lines[1] = ("local %s = unpack('<%s', text, at)"):format(names("w", 16), ("I4"):rep(16))
  else
    lines[1] = ("local %s = byte(text, at, at + 63)"):format(names("b", 64))
    for word = 0, 15 do
      local at = word * 4
      lines[#lines + 1] = ("local w%d = b%d + b%d * 256 + b%d * 65536 + b%d * 16777216"):format(
        word, at, at + 1, at + 2, at + 3)
    end
  end
  for index = 0, 63 do lines[#lines + 1] = step_source(dialect, index) end
  return table.concat(lines, "\n")
end

local BLOCKS = [[
  local bits, unpack, text = ...
  local byte, band, bor, bxor, rol = string.byte, bits.band, bits.bor, bits.bxor, bits.rol or bits.lrotate
  local h0, h1, h2, h3 = 0x67452301, 0xEFCDAB89, 0x98BADCFE, 0x10325476
  for at = 1, #text, 64 do
    local r0, r1, r2, r3 = h0, h1, h2, h3
    %s
    h0, h1 = (h0 + r0) %% 4294967296, (h1 + r1) %% 4294967296
    h2, h3 = (h2 + r2) %% 4294967296, (h3 + r3) %% 4294967296
  end
  return h0, h1, h2, h3
]]

local unpack = string.unpack or Struct and Struct.unpack
local dialect = load("return 1 & 1") and WITH_OPERATORS or WITH_CALLS
-- Of the two libraries that Wireshark 4.0 has, `bit` is the faster.
local bits = dialect == WITH_CALLS and (bit or bit32) or {}
local hash_blocks = assert(load(BLOCKS:format(block_source(dialect, unpack)), "=md5"))

local char, floor = string.char, math.floor

local pack = string.pack or Struct and Struct.pack

local function little_endian(word)
  return char(word % 256, floor(word / 256) % 256, floor(word / 65536) % 256, floor(word / 16777216) % 256)
end

local endings = setmetatable({}, { __index = function(known, size)
  known[size] = "\128" .. ("\0"):rep((55 - size) % 64) .. little_endian(size * 8) .. "\0\0\0\0"
  return known[size]
end })

return function(text)
  local h0, h1, h2, h3 = hash_blocks(bits, unpack, text .. endings[#text])
  if pack then return (pack("<I4I4I4I4", h0, h1, h2, h3)) end
  return little_endian(h0) .. little_endian(h1) .. little_endian(h2) .. little_endian(h3)
end
