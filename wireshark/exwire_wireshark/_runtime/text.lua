-- Captured bytes as safe text, and the small pieces of English that findings share.

local byte, char, find, match, sub = string.byte, string.char, string.find, string.match, string.sub

local text = {}

local function escape(character)
  return ("\\x%02x"):format(byte(character, -1))
end

local QUOTE_ESCAPES = { ['"'] = '\\"', ["\\"] = "\\\\" }

function text.quoted(raw)
  return '"' .. raw:gsub('["\\]', QUOTE_ESCAPES):gsub("[^ -~]", escape) .. '"'
end

-- UTF-8 with its control characters spelled out.
function text.printable(value)
  if find(value, "^[ -~]*$") then return value end
  return (value:gsub("[\0-\31\127]", escape):gsub("\194[\128-\159]", escape))
end

function text.hex(raw)
  return ("%02x"):rep(#raw):format(byte(raw, 1, -1))
end

function text.right_trimmed(raw)
  return match(raw, "^.*[^ ]") or ""
end

-- Without the blanks and NULs that end it.
function text.unterminated(raw)
  return match(raw, "^.*[^ \0]") or ""
end

function text.trimmed(raw)
  local _, blanks = find(raw, "^ *")
  return match(raw, "^.*[^ ]", blanks + 1) or ""
end

local WIDE_CHARACTERS = {
  "[\194-\223][\128-\191]", "\224[\160-\191][\128-\191]", "[\225-\236\238\239][\128-\191][\128-\191]",
  "\237[\128-\159][\128-\191]", "\240[\144-\191][\128-\191][\128-\191]",
  "[\241-\243][\128-\191][\128-\191][\128-\191]", "\244[\128-\143][\128-\191][\128-\191]",
}

-- The number of characters, or nil if the bytes are not UTF-8.
function text.characters(raw)
  for _, pattern in ipairs(WIDE_CHARACTERS) do raw = raw:gsub(pattern, "?") end
  return not find(raw, "[\128-\255]") and #raw or nil
end

local function from_latin_1(character)
  local code = byte(character)
  return char(192 + math.floor(code / 64), 128 + code % 64)
end

-- The bytes read as UTF-8, or failing that as Latin-1.
function text.decoded(raw)
  if find(raw, "^[\0-\127]*$") or text.characters(raw) then return raw end
  return (raw:gsub("[\128-\255]", from_latin_1))
end

function text.counted(count, noun)
  local digits = ("%d"):format(count):gsub("(%d)(%d%d%d)$", "%1,%2")
  return digits .. " " .. noun .. (count == 1 and "" or "s")
end

function text.joined(items, word)
  if #items == 1 then return items[1] end
  return table.concat(items, ", ", 1, #items - 1) .. " " .. word .. " " .. items[#items]
end

-- Fit for the middle of a sentence. An opening abbreviation keeps its capitals.
function text.lowered(sentence)
  sentence = match(sentence, "^.*[^.]") or ""
  return find(sentence, "^.[A-Z]") and sentence or sub(sentence, 1, 1):lower() .. sub(sentence, 2)
end

return text
