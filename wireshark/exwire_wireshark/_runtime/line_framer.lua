-- Cut one direction of an IML or iBBS connection into lines and `~#~` records.
--   record:     the last record's layout, while its line goes on
--   download:   the last download's records, by which a codeless one is known after a gap
--   unended:    the layout of a message that was taken before its newline came
--   faulty:     the last line, if it was faulty: what follows may be more of the same fault
-- While a conversation has shown nothing but the heartbeats that both share, `undecided` lists them.

local Conversation = require("conversation")
local Framer = require("framer")
local catalogue = require("line_catalogue")
local description = require("description")
local protocols = require("protocols")
local read_piece = require("line_pieces")
local tables = require("tables")

local SEPARATOR, CODE_SIZE, LINE_BYTES = catalogue.SEPARATOR, catalogue.CODE_SIZE, description.limits.line_bytes
local ENDINGS = { "\n", "\r\n", SEPARATOR }
-- What is sent by mistake in place of a newline.
local FALSE_ENDINGS = { "\\r\\n", "\\n", "\r", "\0", "" }
local BOTH = { protocols.iml, protocols.ibbs }

local function one_of_at(data, offset, choices)
  for _, choice in ipairs(choices) do
    if data:sub(offset + 1, offset + #choice) == choice then return choice end
  end
end

-- Neither document says that only the client may send the heartbeat request.
local turned_round = tables.memo(function(heartbeat)
  if heartbeat.sender == "exchange" then return protocols.derive(heartbeat, { sender = "client" }) end
  return protocols.derive(heartbeat, { sender = "exchange", role = "notice", replies = false })
end)

local LineFramer = tables.class(Framer)

function LineFramer.start(protocol, named)
  local conversation = Conversation.new(protocol)
  conversation.undecided = not named and {} or nil
  return Framer.pair(LineFramer, conversation)
end

function LineFramer:catalogue()
  return catalogue.of[self.conversation.protocol]
end

function LineFramer:fitting(piece)
  return self:catalogue():fitting(piece, self.record)
end

function LineFramer:cut()
  repeat until self.buffer == "" or not self:step()
end

-- Use up some of the buffer, or return false to wait for more.
function LineFramer:step()
  if self.searching then return self:find_start() end
  if self.unended then return self:end_taken_message() end
  local buffer = self.buffer
  local newline = buffer:find("\n", 1, true)
  if self.discarding then
    self.buffer, self.discarding = newline and buffer:sub(newline + 1) or "", not newline
    return true
  end
  if newline and newline > LINE_BYTES then newline = nil end
  if self:take_sound_piece(newline) then return true end
  if not newline and #buffer < LINE_BYTES then return false end
  self:take_line(newline)
  return true
end

function LineFramer:take_sound_piece(newline)
  local buffer = self.buffer
  local layouts = self:catalogue():candidates(buffer, self.record)
  local width = newline and newline - (buffer:byte(newline - 1) == 13 and 2 or 1)
  for index = 1, #layouts do
    local size = layouts[index].size
    if size == width then return self:take(size, newline - size) end
    if self.side == "exchange" and buffer:sub(size + 1, size + #SEPARATOR) == SEPARATOR
      and not (newline and newline <= size) then
      return self:take(size, #SEPARATOR, true)
    end
  end
end

function LineFramer:take_line(newline)
  local line = newline and self.buffer:sub(1, newline - 1):gsub("\r$", "") or self.buffer:sub(1, LINE_BYTES)
  local ending = newline and newline - #line or 0
  local meant, separator = self:catalogue():nearest(line, self.record), line:find(SEPARATOR, 1, true)
  if meant and meant.role == "record" and self.side == "exchange" and separator then
    return self:take(separator - 1, #SEPARATOR, true)
  end
  if self:take_joined(line) then return end
  if not line:find("[^ ]") or self:is_remnant(line) then
    self.buffer, self.record = self.buffer:sub(#line + ending + 1), nil
  else
    self:take(#line, ending)
  end
  self.discarding = not newline
end

-- Take a message that runs straight into the next.
function LineFramer:take_joined(line)
  for _, layout in ipairs(self:catalogue():candidates(line)) do
    local false_ending = one_of_at(line, layout.size, FALSE_ENDINGS)
    local rest = line:sub(layout.size + #false_ending + 1)
    for _, following in ipairs(self:catalogue():candidates(rest)) do
      if following.sender == self.side and #rest >= following.size then return self:take(layout.size, #false_ending) end
    end
  end
end

-- Whether this is more of the last line's noise, or its tail after a stray newline.
function LineFramer:is_remnant(line)
  local faulty = self.faulty
  if not faulty or self:fitting(line) then return false end
  if not faulty.code then return not line:sub(1, CODE_SIZE):find("^%d+$") end
  return faulty.lacks - #line == 1 or faulty.lacks - #line == 2
end

function LineFramer:take(size, ending, is_record)
  local piece, conversation = self:consume(size, ending), self.conversation
  if conversation.undecided then self:decide_protocol(piece) end
  local layout = self:fitting(piece) or self:catalogue():nearest(piece, self.record)
  if layout and layout.role == "heartbeat" and layout.sender ~= self.side then
    conversation.pinged = conversation.pinged or self.side == "exchange"
    if conversation.pinged then layout = turned_round[layout] end
  end
  if layout and self.peer.buffer ~= "" then self.peer:overtaken(layout) end
  local message = read_piece(self, layout, piece)
  if conversation.undecided then table.insert(conversation.undecided, message) end
  if self.record then message.continues = true end
  self.record = is_record and layout or nil
  self.download = self.record or self.download
  self.faulty = message.trusted and not is_record and { code = message.layout.code, lacks = message.layout.size - size }
  self:follow(message)
  return message.layout
end

function LineFramer:decide_protocol(piece)
  local known = self:catalogue():nearest(piece)
  if known and known.role == "heartbeat" then return end
  local conversation = self.conversation
  for _, protocol in ipairs(BOTH) do
    if not self:fitting(piece) and catalogue.of[protocol]:fitting(piece) then conversation.protocol = protocol end
  end
  for _, heartbeat in ipairs(conversation.undecided) do
    local layout = conversation.protocol.by_code[heartbeat.layout.code]
    heartbeat.layout = layout.sender == heartbeat.layout.sender and layout or turned_round[layout]
    heartbeat.template = nil
  end
  conversation.undecided = nil
end

-- Resume at a line or record of a known code and width.
function LineFramer:find_start()
  local buffer = self.buffer
  local newline, separator = buffer:find("\n", 1, true), buffer:find(SEPARATOR, 1, true)
  for _, protocol in ipairs(self.conversation.undecided and BOTH or { self.conversation.protocol }) do
    for _, layout in ipairs(catalogue.of[protocol]:candidates(buffer, self.record)) do
      if one_of_at(buffer, layout.size, ENDINGS) and not (newline and newline <= layout.size) then
        self.searching = false
        return true
      end
    end
  end
  if separator and not (newline and newline < separator) then
    self.buffer, self.record = buffer:sub(separator + #SEPARATOR), self.download
  elseif newline then
    self.buffer, self.record = buffer:sub(newline + 1), nil
  else
    if #buffer > LINE_BYTES then self.buffer = buffer:sub(-#SEPARATOR) end
    return false
  end
  self.conversation:lost(self.side)
  return true
end

-- The peer has gone on, so a message that lacks only its newline counts as sent.
function LineFramer:overtaken(peers)
  local layout = not (self.searching or self.discarding or self.unended) and self:lacking_only_newline()
  if not layout then return end
  local could_grow, pending = false, self.conversation.pending
  for _, each in ipairs(self:catalogue():candidates(self.buffer)) do
    could_grow = could_grow or each.size > layout.size
  end
  local answered = tables.contains(layout.replies or {}, peers.code) and not pending:keys(layout.code)[1]
  if answered or not could_grow then self.unended = self:take(layout.size, 0) end
end

function LineFramer:lacking_only_newline()
  for _, layout in ipairs(self:catalogue():candidates(self.buffer, self.record)) do
    if layout.size + #one_of_at(self.buffer, layout.size, FALSE_ENDINGS) == #self.buffer then return layout end
  end
end

function LineFramer:end_taken_message()
  self.buffer = self.buffer:match("^ *(.*)")
  local ending = one_of_at(self.buffer, 0, ENDINGS)
  if not ending and #self.buffer < CODE_SIZE + 2 then return false end
  if ending then self.record = ending == SEPARATOR and self.unended.code and self.unended or nil end
  self.buffer, self.unended = self.buffer:sub(#(ending or one_of_at(self.buffer, 0, FALSE_ENDINGS)) + 1), nil
  return true
end

-- Stop waiting for more bytes. With `sender_done`, their absence is the sender's doing.
function LineFramer:flush(sender_done)
  if self.searching or self.discarding or self.unended then return end
  repeat until not self:take_joined(self.buffer)
  local layout = self:lacking_only_newline()
  if layout then return self:take(layout.size, #self.buffer - layout.size) end
  if sender_done and self.buffer:find("[^ \r]") and not self:is_remnant(self.buffer) then self:take(#self.buffer, 0) end
end

function LineFramer:lose_place()
  Framer.lose_place(self)
  self.record, self.unended, self.faulty, self.discarding = nil, nil, nil, nil
end

return LineFramer
