-- Tell NNF, IML and iBBS from other traffic, and from each other.
-- A `run` is an unbroken stretch of one direction, and is `at_start` if nothing was sent before it.
-- The answer is the protocol, and the side that sends such bytes if they show it.

local catalogue = require("line_catalogue")
local frames = require("nnf_frames")
local measuring = require("nnf_measuring")
local numbers = require("numbers")
local protocols = require("protocols")

local short_at, header_at = numbers.short_at, frames.header_at
local PREFIX_SIZE, HEADER_SIZE, CODE_SIZE = frames.PREFIX_SIZE, frames.HEADER_SIZE, catalogue.CODE_SIZE
local NNF, LINE_PROTOCOLS = protocols.nnf, { protocols.iml, protocols.ibbs }
local INVITATION = NNF.by_code[15000]
local SHORTEST_LOGON = 16

local FOREIGN = { "^[\20-\23]\3[\0-\4]", "^HTTP/[12]", "^SSH%-[12]", "^220[ -]", "^8=FIX", "^%*%d+\r\n%$" }
for word in ("GET POST PUT HEAD DELETE OPTIONS PATCH CONNECT PRI USER EHLO HELO"):gmatch("%u+") do
  table.insert(FOREIGN, "^" .. word .. " %S")
end

local recognition = {}

function recognition.is_foreign(start)
  for _, pattern in ipairs(FOREIGN) do
    if start:find(pattern) then return true end
  end
  return false
end

local function starts_with_a_frame(data)
  if #data <= PREFIX_SIZE then return false end
  local code = short_at(data, PREFIX_SIZE + frames.CODE_AT)
  if short_at(data, 0) == INVITATION.size and frames.sequence_of(data) == 1 and code == INVITATION.code then
    return true
  end
  local size, evidence, prefix = measuring.measure(data, true)
  if not size or evidence ~= "digest" and evidence ~= "header" then return false end
  return evidence == "digest" and size >= HEADER_SIZE or header_at(data, prefix) or header_at(data, prefix, true)
end

-- Two frames numbered from 1 that follow one another exactly, the first with random content.
local function looks_encrypted(data)
  local size = short_at(data, 0)
  return size >= HEADER_SIZE and size <= frames.LONGEST and frames.sequence_of(data) == 1
    and (#data == size or frames.sequence_of(data:sub(size + 1)) == 2)
    and measuring.looks_random(data:sub(PREFIX_SIZE + 1, size))
end

local function nnf_sender(frame)
  local layout = NNF.by_code[short_at(frame, PREFIX_SIZE + frames.CODE_AT)] or NNF.by_code[short_at(frame, 0)]
  return NNF, layout and layout.sender
end

local function recognise_nnf(run, at_start)
  -- Packets cut short leave a header and no whole frame.
  local layout, size = header_at(run, PREFIX_SIZE)
  if layout and short_at(run, 0) == size + PREFIX_SIZE then return NNF, layout.sender end
  if at_start then
    if starts_with_a_frame(run) then return nnf_sender(run) end
    return looks_encrypted(run) and NNF or nil
  end
  local start = measuring.find_frame(run)
  if start then return nnf_sender(run:sub(start + 1)) end
end

-- A whole line of a known code and width. A heartbeat is the last resort, since it tells least.
local function whole_line(run, anywhere)
  local pieces = catalogue.split(run:gsub("\r?\n", catalogue.SEPARATOR), catalogue.SEPARATOR)
  local found, heartbeat
  for index = 1, #pieces - 1 do
    local piece = pieces[index]
    local layout = catalogue.of[protocols.iml]:fitting(piece) or catalogue.of[protocols.ibbs]:fitting(piece)
    if not (layout or anywhere or piece == "") then break end
    if layout and layout.role == "heartbeat" then
      heartbeat = heartbeat or layout
    elseif layout then
      -- Requests and replies in one direction are a log being copied.
      if found and found.sender ~= layout.sender then return nil, true end
      found = found or layout
    end
  end
  return found or heartbeat
end

local function resembles(line, layout, at_start)
  if layout.role == "heartbeat" then return line:find("^%d%d%d%dHBR") end
  local padded = line:find("[ \0][ \0][ \0]")
  if layout.role == "logon" and at_start and #line >= SHORTEST_LOGON then
    -- Not a status line such as "6000 jobs done".
    return padded or not line:find("^[ -]", CODE_SIZE + 1)
  end
  return padded and #line >= math.floor(layout.size / 3)
end

-- A line that has a logon's width and columns, whatever its code.
local function miscoded_logon(line, protocol)
  for _, layout in ipairs(protocol.layouts) do
    if layout.role == "logon" and layout.sender == "client" and layout.size == #line then
      for _, field in ipairs(layout.fields) do
        if field.name ~= "new_password" and not line:sub(field.from, field.to):find("^[!-~]+ *$") then return nil end
      end
      return line:find("   ") and layout
    end
  end
end

-- What is plainly meant as a message, though its width is wrong or its end is yet to come.
local function attempt(run, at_start)
  local line, best = run:gsub("^\239\187\191", ""):match("^%d%d%d%d[ -~\128-\255\0\r\t]*"), nil
  for _, protocol in ipairs(line and LINE_PROTOCOLS or {}) do
    local layout = catalogue.of[protocol]:nearest(line)
    if layout and resembles(line, layout, at_start)
      and (not best or math.abs(layout.size - #line) < math.abs(best.size - #line)) then
      best = layout
    end
  end
  for _, protocol in ipairs(line and at_start and LINE_PROTOCOLS or {}) do
    best = best or miscoded_logon(line:gsub("\r$", ""), protocol)
  end
  return best
end

-- The middle of a long download, in which only the width between separators tells.
local function codeless_record(run)
  local pieces = catalogue.split(run, catalogue.SEPARATOR)
  if #pieces < 3 then return nil end
  for index = 3, #pieces - 1 do
    if #pieces[index] ~= #pieces[2] then return nil end
  end
  for _, protocol in ipairs(LINE_PROTOCOLS) do
    for _, layout in ipairs(protocol.layouts) do
      if layout.role == "record" and layout.size - CODE_SIZE == #pieces[2] then return layout end
    end
  end
end

-- `answered` says whether both directions have sent something.
function recognition.recognise(run, at_start, answered)
  local protocol, sender = recognise_nnf(run, at_start)
  if protocol then return protocol, sender end
  local layout, is_log = whole_line(run, answered or not at_start)
  if is_log and not answered then return nil end
  layout = layout or attempt(run, at_start) or not at_start and codeless_record(run)
  if layout then return layout.protocol, layout.sender end
end

return recognition
