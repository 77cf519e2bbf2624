-- One TCP connection: each direction's bytes once and in order, with what the capture lost made known.
-- Until its protocol is recognised, what it carries is held and then replayed.
--   half.next:  the sequence number due
--   half.late:  whether the capture lacks the direction's start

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

local function ahead(sequence, reference)
  return (sequence - reference + 2147483648) % WRAP - 2147483648
end

local Connection = tables.class()

-- `histories` keeps what is remembered between the connections of a capture.
function Connection.new(first, second, histories)
  first.late, second.late, first.peer, second.peer = true, true, second, first
  return setmetatable({ first, second, histories = histories, held = {}, held_size = 0 }, Connection)
end

function Connection:handshake(half, sequence, acknowledged)
  if not half.next then half.next, half.late = (sequence + 1) % WRAP, false end
  if acknowledged and not half.peer.next then half.peer.next, half.peer.late = acknowledged, false end
  self.opener = self.opener or acknowledged and half.peer or half
end

function Connection:give_up()
  self.held, self.foreign, self[1].run, self[2].run = nil, true, nil, nil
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
  local protocol, sender = recognition.recognise(run, at_start, half.peer.spoke)
  if protocol then
    local from_client = sender == "client" or not sender and half.port > half.peer.port
    self:adopt(protocol, self.opener or from_client and half or half.peer, false)
  elseif self.held_size > limits.probe_bytes then
    self:give_up()
  end
end

-- The peer has received bytes that the capture has not shown, and may be acting on them.
function Connection:acknowledge(half, acknowledged)
  local peer = half.peer
  if peer.next and acknowledged ~= peer.next and acknowledged ~= peer.missed and ahead(acknowledged, peer.next) > 0 then
    peer.missed = acknowledged
    self:deliver(peer, "unseen")
  end
end

-- Take in the bytes that start at a sequence number. `lacking` more were sent than were captured.
-- Returns how many of them had been seen before.
function Connection:receive(half, sequence, bytes, lacking, frame, time)
  local skipped = (half.next or sequence) ~= sequence and ahead(sequence, half.next) or 0
  if skipped + #bytes + lacking <= 0 then return #bytes end
  if skipped > 0 then self:lose(half) end
  half.next = (sequence + #bytes + lacking) % WRAP
  local chunk = skipped < 0 and bytes:sub(1 - skipped) or bytes
  if chunk ~= "" then
    self:deliver(half, "feed", chunk, frame, time)
    if self.held then self:probe(half, chunk) end
  end
  if lacking > 0 then self:lose(half) end
  return #bytes - #chunk
end

-- The first close or reset ends the wait for the rest of a message.
function Connection:close(half, sequence, reset, time)
  if not self.conversation then return self:give_up() end
  if self.closed then return end
  self.closed = true
  if half.next and ahead(sequence, half.next) > 0 then self:lose(half) end
  for _, each in ipairs({ half, half.peer }) do
    local framer = each.framer
    local overdue = time - (framer.time or time) >= limits.message_wait
    local is_whole = not each.missed or ahead(each.missed, each.next) <= 0
    if is_whole then framer:flush(each == half and not reset or overdue) end
  end
end

return Connection
