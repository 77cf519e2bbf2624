-- One TCP connection: each direction's bytes once and in order, with what the capture lost made known.
-- Until its protocol is recognised, what it carries is held and then replayed.
-- It is not claimed unless Wireshark has `offered` it, since another dissector may own its port.
--   half.next:          the sequence number due
--   half.acknowledged:  how far the peer has received
--   half.early:         segments that wait for a hole to be filled, in order
--   half.late:          whether the capture lacks the direction's start

local LineFramer = require("line_framer")
local NnfFramer = require("nnf_framer")
local description = require("description")
local protocols = require("protocols")
local recognition = require("recognition")
local tables = require("tables")

local limits = description.limits
local WRAP = 4294967296
-- Charged for each held event, so that tiny segments are bounded too.
local OVERHEAD = 16
local MOST_EARLY_SEGMENTS = 1024

local function ahead(sequence, reference)
  return (sequence - reference + 2147483648) % WRAP - 2147483648
end

local Connection = tables.class()

-- `histories` keeps what is remembered between the connections of a capture.
function Connection.new(first, second, histories)
  first.late, second.late, first.peer, second.peer = true, true, second, first
  return setmetatable({ first, second, histories = histories, held = {}, held_size = 0 }, Connection)
end

-- Returns the sequence number of the direction's first byte.
function Connection:handshake(half, sequence, acknowledged)
  local first, peer = (sequence + 1) % WRAP, half.peer
  if not half.next then half.next, half.late = first, false end
  if acknowledged and not peer.next then peer.next, peer.late = acknowledged, false end
  peer.acknowledged = peer.acknowledged or acknowledged or nil
  self.opener = self.opener or acknowledged and peer or half
  return first
end

function Connection:give_up()
  self.held, self.foreign = nil, true
  for _, half in ipairs(self) do half.run, half.early = nil, nil end
end

-- Call a method of the direction's framer, now or once there is one.
function Connection:deliver(half, method, chunk, frame, time)
  if half.framer then
    half.framer[method](half.framer, chunk, frame, time)
  elseif self.held then
    table.insert(self.held, { half, method, chunk, frame, time })
    self.held_size = self.held_size + OVERHEAD
  end
end

function Connection:lose(half)
  half.run, half.broken = nil, true
  self:deliver(half, "gap")
end

function Connection:adopt(protocol, client, named)
  local exchange = client.peer
  if protocol == protocols.nnf then
    local key = ("%s %s %d"):format(client.address, exchange.address, exchange.port)
    self.histories[key] = self.histories[key] or {}
    client.framer, exchange.framer = NnfFramer.start(self.histories[key])
  else
    client.framer, exchange.framer = LineFramer.start(protocol, named)
  end
  self.conversation = client.framer.conversation
  for _, half in ipairs({ client, exchange }) do
    if half.late or self.foreign then half.framer:gap() end
  end
  local held = self.held or {}
  self.held, self.foreign, client.run, exchange.run = nil, nil, nil, nil
  for _, event in ipairs(held) do self:deliver(table.unpack(event)) end
end

function Connection:probe(half, chunk)
  local run, at_start = (half.run or "") .. chunk, not (half.late or half.broken)
  half.run, half.spoke, self.held_size = run, true, self.held_size + #chunk
  if not half.broken and recognition.is_foreign(run) then return self:give_up() end
  local protocol, sender
  if self.offered then protocol, sender = recognition.recognise(run, at_start, half.peer.spoke) end
  if protocol then
    local from_client = sender == "client" or not sender and half.port > half.peer.port
    self:adopt(protocol, self.opener or from_client and half or half.peer, false)
  elseif self.held_size > limits.probe_bytes then
    self:give_up()
  end
end

-- Whether the peer has received bytes of this direction that the capture has not shown.
local function is_behind(half)
  return half.acknowledged and half.next and ahead(half.acknowledged, half.next) > 0
end

-- Hand on what is new in a segment. `lacking` more bytes were sent than were captured.
function Connection:take(half, sequence, bytes, lacking, frame, time)
  local skipped = sequence == half.next and 0 or ahead(sequence, half.next)
  if skipped + #bytes + lacking <= 0 then return end
  if skipped > 0 then self:lose(half) end
  local chunk = skipped < 0 and bytes:sub(1 - skipped) or bytes
  -- Bytes captured after the answer to them must not be held against that answer, nor it against them.
  local belated = half.acknowledged and half.acknowledged ~= sequence
    and ahead(half.acknowledged, sequence + #bytes - #chunk) > 0
  half.next = (sequence + #bytes + lacking) % WRAP
  if chunk ~= "" then
    if belated then self:deliver(half, "out_of_turn") end
    self:deliver(half, "feed", chunk, frame, time)
    if belated then self:deliver(half, "out_of_turn") end
    if self.held then self:probe(half, chunk) end
  end
  if lacking > 0 then self:lose(half) end
end

-- Take the early segments whose turn has come, or before which nothing more is to be expected.
function Connection:release(half, time, all)
  local early = half.early
  while early and early[1] do
    local first = early[1]
    local awaited = ahead(first.sequence, half.next) > 0 and ahead(first.sequence, half.acknowledged) > 0
      and time - first.time < limits.retransmission_wait and #early <= MOST_EARLY_SEGMENTS
    if awaited and not all then return end
    table.remove(early, 1)
    self:take(half, first.sequence, first.bytes, first.lacking, first.frame, first.time)
  end
  half.early = nil
end

function Connection:acknowledge(half, acknowledged, time)
  local peer = half.peer
  if not peer.acknowledged or ahead(acknowledged, peer.acknowledged) > 0 then
    peer.acknowledged = acknowledged
    if peer.early then self:release(peer, time) end
  end
  -- The sender may be acting on what the capture has not shown.
  if acknowledged ~= peer.next and is_behind(peer) then self:deliver(peer, "unseen") end
end

function Connection:receive(half, sequence, bytes, lacking, frame, time)
  half.next = half.next or sequence
  -- Without the peer's acknowledgements, nothing would tell that a hole is there to stay.
  if sequence == half.next and not half.early or not half.acknowledged then
    return self:take(half, sequence, bytes, lacking, frame, time)
  end
  local early = half.early or {}
  local place = #early + 1
  while place > 1 and ahead(early[place - 1].sequence, sequence) > 0 do place = place - 1 end
  table.insert(early, place, { sequence = sequence, bytes = bytes, lacking = lacking, frame = frame, time = time })
  half.early = early
  self:release(half, time)
end

-- The first close or reset ends the wait for the rest of a message.
function Connection:close(half, sequence, reset, time)
  self:release(half.peer, time, reset)
  self:release(half, time, true)
  if not self.conversation then return self:give_up() end
  if self.closed then return end
  self.closed = true
  for _, each in ipairs({ half, half.peer }) do
    local framer = each.framer
    local overdue = time - (framer.time or time) >= limits.message_wait
    local is_cut_short = each == half and half.next and ahead(sequence, half.next) > 0
    if not (is_cut_short or each.early or is_behind(each)) then framer:flush(each == half and not reset or overdue) end
  end
end

return Connection
