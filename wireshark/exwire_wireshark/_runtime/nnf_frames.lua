-- The parts of an NNF frame, and the layout that one has.

local md5 = require("md5")
local numbers = require("numbers")
local protocols = require("protocols")
local tables = require("tables")

local short_at = numbers.short_at
local NNF = protocols.nnf
local header = NNF.unknown.by_name

local frames = {
  SEQUENCE = header.sequence, CHECKSUM = header.checksum, PREFIX_SIZE = header.checksum.to,
  HEADER_SIZE = NNF.header_size, LONGEST = NNF.longest_frame, ERROR_RESPONSE = NNF.special.error_response,
}
local PREFIX_SIZE, HEADER_SIZE = frames.PREFIX_SIZE, frames.HEADER_SIZE
frames.MESSAGE_HEADER_SIZE = HEADER_SIZE - PREFIX_SIZE
-- Offsets within a message, which need not stand just after the prefix.
frames.CODE_AT, frames.LENGTH_AT = header.code.offset - PREFIX_SIZE, header.message_length.offset - PREFIX_SIZE
local ERROR_AT = header.error_code.offset - PREFIX_SIZE

function frames.sequence_of(frame)
  local b1, b2, b3, b4 = frame:byte(frames.SEQUENCE.from, frames.SEQUENCE.to)
  return b4 and ((b1 * 256 + b2) * 256 + b3) * 256 + b4 or numbers.unsigned(frame:sub(frames.SEQUENCE.from))
end

-- Recognising, measuring and judging a frame all ask for the same digest.
local last_hashed, last_digest

function frames.digest_of(message)
  if message ~= last_hashed then last_hashed, last_digest = message, md5(message) end
  return last_digest
end

function frames.digest_holds(buffer, size, start)
  start = start or 0
  if size <= PREFIX_SIZE or #buffer < start + size then return false end
  local sent = buffer:sub(start + frames.CHECKSUM.from, start + PREFIX_SIZE)
  return frames.digest_of(buffer:sub(start + PREFIX_SIZE + 1, start + size)) == sent
end

-- The layout and stated size of the message that seems to start here.
function frames.header_at(buffer, start, little_endian)
  if #buffer < start + frames.MESSAGE_HEADER_SIZE then return nil end
  local layout = NNF.by_code[short_at(buffer, start + frames.CODE_AT, little_endian)]
  local size = short_at(buffer, start + frames.LENGTH_AT, little_endian)
  if layout and size >= frames.MESSAGE_HEADER_SIZE and size <= frames.LONGEST then return layout, size end
end

local padded = {}
for _, layout in ipairs(NNF.layouts) do
  if layout ~= NNF.by_code[layout.code] then padded[layout.code] = layout end
end

local function plain_layout(frame, start, size, sender)
  if size == frames.ERROR_RESPONSE.size and sender ~= "client" and short_at(frame, start + ERROR_AT) ~= 0 then
    return frames.ERROR_RESPONSE
  end
  local code = short_at(frame, start + frames.CODE_AT)
  return padded[code] and padded[code].size == size and padded[code] or NNF.by_code[code]
end

-- The outer length counts the padding, whose size the description cannot know.
local function clauses_inside(outer, inner, layout)
  local clauses, size = tables.copy(outer.judges_inner and inner.inner_clauses or {}), layout.size - PREFIX_SIZE
  local last = layout.rows[#layout.rows]
  local sizes = last.filler and last.size == 1 and { size - 1, size } or { size }
  table.insert(clauses, 1, {
    rule = "field.message-length", expected = table.concat(sizes, " or "),
    holds = tables.extend({ "one_of", "message_length" }, sizes),
  })
  return clauses
end

local wrappings = {}

-- The layout of a 7304 or 7021 with its inner message, as one.
local function wrapped(outer, inner, padding)
  local key = ("%d %s %d %d"):format(outer.code, inner.name, inner.size, padding)
  if not wrappings[key] then
    local rows, older_sizes = tables.extend(tables.copy(outer.rows), inner.rows, #NNF.unknown.rows + 1), {}
    if padding > 0 then table.insert(rows, tables.copy(NNF.filler, { size = padding })) end
    for index, size in ipairs(inner.older_sizes or {}) do older_sizes[index] = size + frames.MESSAGE_HEADER_SIZE end
    wrappings[key] = protocols.derive(outer, {
      name = outer.name .. ": " .. inner.name, rows = rows, inner = inner, older_sizes = older_sizes,
      order_key = inner.order_key, repeat_count = inner.repeat_count,
    })
    wrappings[key].clauses = clauses_inside(outer, inner, wrappings[key])
  end
  return wrappings[key]
end

-- The layout that a frame's code calls for, and the name of the field whose code is not listed.
function frames.layout_of(frame, sender)
  local layout = plain_layout(frame, PREFIX_SIZE, #frame, sender)
  if not layout then return NNF.unknown, "code" end
  if not layout.wraps or #frame < layout.size then return layout end
  local stated = short_at(frame, HEADER_SIZE + frames.LENGTH_AT) + PREFIX_SIZE
  local present = #frame - frames.MESSAGE_HEADER_SIZE
  local inner = plain_layout(frame, HEADER_SIZE, present, sender)
  if not inner or inner.wraps then return layout, "inner_code" end
  -- The document draws the inner message as a fixed buffer, which it need not fill.
  return wrapped(layout, inner, stated == inner.size and stated < present and present - stated or 0)
end

return frames
