-- Cut one direction of an NNF connection into frames, and judge each as a frame.
-- `opaque` is the layout that stands for every message, once their content is not to be read.

local Framer = require("framer")
local Message = require("message")
local NnfConversation = require("nnf_conversation")
local Sequence = require("nnf_sequence")
local faults = require("nnf_faults")
local findings = require("findings")
local frames = require("nnf_frames")
local measuring = require("nnf_measuring")
local numbers = require("numbers")
local protocols = require("protocols")
local tables = require("tables")

local short_at, header_at, sequence_of = numbers.short_at, frames.header_at, frames.sequence_of
local PREFIX_SIZE, HEADER_SIZE, SEQUENCE = frames.PREFIX_SIZE, frames.HEADER_SIZE, frames.SEQUENCE
local NNF = protocols.nnf
local OTHER_SEGMENT, ENCRYPTED = NNF.special.other_segment, NNF.special.encrypted

local NnfFramer = tables.class(Framer)

-- `history` is kept between one client's connections to one exchange.
function NnfFramer.start(history)
  local client, exchange = Framer.pair(NnfFramer, NnfConversation.new())
  for _, framer in ipairs({ client, exchange }) do
    history[framer.side] = history[framer.side] or {}
    framer.numbers = Sequence.new(history[framer.side])
  end
  return client, exchange
end

function NnfFramer:cut(final)
  while self.buffer ~= "" and (not self.searching or self:find_start()) do
    if not self:take_sound_frame() then
      local buffer = self.buffer
      local stated = short_at(buffer, 0)
      local awaits_rest = #buffer < stated and stated == short_at(buffer, PREFIX_SIZE + frames.LENGTH_AT) + PREFIX_SIZE
      if awaits_rest and not final then return end
      local size, evidence, prefix = measuring.measure(buffer, final)
      if not size then return end
      self:take(self:consume(size, 0), evidence, prefix)
    end
  end
end

-- The quick way through a whole frame with nothing wrong, as nearly all are.
function NnfFramer:take_sound_frame()
  local buffer, sequence = self.buffer, self.numbers
  local size, layout = short_at(buffer, 0), NNF.by_code[short_at(buffer, PREFIX_SIZE + frames.CODE_AT)]
  if not layout or layout.size ~= size or layout.sender ~= self.side or layout.wraps or self.opaque
    or not sequence.known or sequence_of(buffer) ~= sequence.last + 1 or not frames.digest_holds(buffer, size) then
    return false
  end
  local data = self:consume(size, 0)
  sequence.last, self.previous, self.confirmed = sequence.last + 1, data, true
  self:follow(Message.new(self, layout, data))
  return true
end

-- Stop waiting for more bytes. With `sender_done`, their absence is the sender's doing.
function NnfFramer:flush(sender_done)
  self:cut(true)
  local buffer = self.buffer
  if #buffer < 2 or self.searching or self.opaque or not (sender_done or short_at(buffer, 0) > frames.LONGEST) then
    return
  end
  local layout = header_at(buffer, PREFIX_SIZE)
  local message = Message.new(self, layout or NNF.unknown, self:consume(#buffer, 0))
  message:distrust(math.min(#buffer, layout and HEADER_SIZE or SEQUENCE.offset))
  message.unverified = true
  message:report(faults.unfinished(message))
  self:follow(message)
  self:lose_place()
end

function NnfFramer:lose_place()
  Framer.lose_place(self)
  self.numbers.known, self.previous = false, nil
end

function NnfFramer:find_start()
  local buffer = self.buffer
  -- A frame numbered 1 with a sound header is believed even if its MD5 is the fault.
  local first = sequence_of(buffer) == 1 and not self.confirmed and header_at(buffer, PREFIX_SIZE)
  local start = first and 0 or measuring.find_frame(buffer)
  if not start then
    self.buffer = buffer:sub(-frames.LONGEST)
    return false
  end
  if start >= HEADER_SIZE then self.conversation:lost(self.side) end
  self.buffer, self.searching = buffer:sub(start + 1), false
  return true
end

function NnfFramer:take(data, evidence, prefix)
  local confirmed = evidence == "digest"
  local remark = not self.opaque and self:notice_foreign_content(data, confirmed)
  local message
  if self.opaque == ENCRYPTED and not confirmed then
    message = Message.new(self, ENCRYPTED, data)
    message:distrust(SEQUENCE.to)
    self.conversation:lost(self.side)
  else
    message = self:judge(data, evidence, prefix)
  end
  if remark then message:report(remark) end
  message.unverified = not confirmed or nil
  self.previous, self.confirmed = data, self.confirmed or confirmed
  if evidence == "none" or evidence == "length" and self.opaque ~= ENCRYPTED then
    local rest = self.buffer
    self:lose_place()
    self.buffer = rest
  end
end

function NnfFramer:notice_foreign_content(data, confirmed)
  local layout, remark
  if confirmed then
    if not measuring.is_other_segment(data) or self.conversation:spoke_mfss() then return nil end
    layout = OTHER_SEGMENT
    remark = {
      rule = "nnf.other-segment", text = "The messages are laid out as in another NSE segment, not as in MFSS.",
    }
  else
    local numbered = sequence_of(data) == self.numbers:expected()
    if self.confirmed or self.peer.confirmed and not numbered then return nil end
    if not measuring.looks_random(data:sub(PREFIX_SIZE + 1)) then return nil end
    layout = ENCRYPTED
    remark = {
      rule = "capture.encrypted", blame = "capture",
      text = "No MD5 holds and the content looks random: the session looks encrypted.",
    }
  end
  self.opaque, self.peer.opaque = layout, layout
  self.conversation:lost("exchange")
  return remark
end

function NnfFramer:judge(data, evidence, prefix)
  local swapped = evidence ~= "none" and prefix == PREFIX_SIZE and self:little_endian_fields(data) or {}
  local message, own_fault = self:identify(data, evidence, prefix, swapped)
  local function report(fault)
    if fault then message:report(fault) end
  end
  if prefix == 0 then self.numbers.known = false end
  if swapped[1] then
    report(faults.byte_order(message, swapped))
    self.numbers.last = self.numbers.last + 1
  end
  report(swapped[1] ~= "length" and prefix <= PREFIX_SIZE and faults.length(message, evidence, prefix))
  if prefix > 0 and evidence ~= "none" then
    report(not swapped[1] and self.numbers:check(message, sequence_of(data)))
    report(evidence ~= "digest" and faults.checksum(message, prefix, self.previous))
  end
  report(own_fault)
  if not self.opaque then self:follow(message) end
  return message
end

function NnfFramer:little_endian_fields(data)
  local swapped, expected = {}, self.numbers:expected()
  if short_at(data, 0) ~= #data and short_at(data, 0, true) == #data then table.insert(swapped, "length") end
  if sequence_of(data) ~= expected and numbers.unsigned(data:sub(SEQUENCE.from, SEQUENCE.to):reverse()) == expected then
    table.insert(swapped, "sequence")
  end
  local _, size = header_at(data, PREFIX_SIZE, true)
  if size == #data - PREFIX_SIZE and not header_at(data, PREFIX_SIZE) then
    tables.extend(swapped, { "code", "message_length" })
  end
  return swapped
end

-- The message under its layout, and its fault as a message.
function NnfFramer:identify(data, evidence, prefix, swapped)
  if self.opaque or evidence == "none" or prefix ~= PREFIX_SIZE or tables.contains(swapped, "code") then
    local message = Message.new(self, self.opaque or header_at(data, prefix, swapped[1]) or NNF.unknown, data)
    message.trusted, message.suspect = prefix > 0 and evidence ~= "none" and PREFIX_SIZE or SEQUENCE.offset, true
    return message
  end
  local layout, unknown = frames.layout_of(data, self.side)
  local message = Message.new(self, layout, data)
  if unknown or #data ~= layout.size then message:distrust(math.min(#data, unknown and layout.size or HEADER_SIZE)) end
  if message.trusted and (evidence == "length" or #data > frames.LONGEST) then
    -- These bytes may be no message at all, and the frame's own fault says enough.
    message:distrust(unknown and PREFIX_SIZE or HEADER_SIZE)
    return message
  end
  if #data < HEADER_SIZE then
    local text = ("The message is %d bytes, too short for its header."):format(#data - PREFIX_SIZE)
    return message, findings.against_sender("message.size", message, text, "length")
  end
  if unknown then return message, findings.unknown(message, unknown) end
  if layout.sender ~= self.side then return message, findings.direction(message) end
  return message, message.trusted and faults.size(message)
end

return NnfFramer
