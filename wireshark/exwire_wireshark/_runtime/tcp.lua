-- Feed Wireshark's TCP segments to their connections, and show the messages that they complete.
-- Wireshark is asked to reassemble, but which bytes are new is worked out here from the sequence
-- numbers, so that a retransmission, a gap or a preference cannot make a fault appear.

local Connection = require("connection")
local display = require("display")
local numbers = require("numbers")
local protocols = require("protocols")
local registry = require("registry")

local FIN, SYN, RST, ACK = 1, 2, 4, 16
local stream_field, flags_field = Field.new("tcp.stream"), Field.new("tcp.flags")
local sequence_field, ack_field = Field.new("tcp.seq_raw"), Field.new("tcp.ack_raw")
local length_field = Field.new("tcp.len")

local connections, histories
-- By frame: the readings of its payload, linked by `other`, and the messages that its close completed.
local readings, closings

local tcp = {}

function tcp.reset()
  connections, histories, readings, closings = {}, {}, {}, {}
end

-- In a tunnel there is more than one TCP header.
local function innermost(first, second, ...)
  if second then return innermost(second, ...) end
  return first and first.value
end

local function connection_and_half(pinfo)
  local stream = innermost(stream_field())
  if not stream or pinfo.in_error_pkt then return nil end
  local connection, port = connections[stream], pinfo.src_port
  if not connection then
    local source = { address = tostring(pinfo.src), port = port }
    connection = Connection.new(source, { address = tostring(pinfo.dst), port = pinfo.dst_port }, histories)
    connections[stream] = connection
  end
  local first = connection[1]
  local is_first = port == first.port and (port ~= first.peer.port or tostring(pinfo.src) == first.address)
  return connection, is_first and first or first.peer
end

local function take_messages(conversation)
  local reading = conversation.taken
  conversation.taken, reading.protocol = {}, conversation.protocol
  return reading
end

-- Wireshark puts the bytes that it was asked to keep before those of the segment.
local function start_of(bytes, half)
  local kept = half.kept
  if kept and #bytes > #kept and #bytes ~= innermost(length_field()) and bytes:sub(1, #kept) == kept then
    return (half.next - #kept) % 4294967296
  end
  return innermost(sequence_field())
end

-- Ask for the rest of a message, unless Wireshark would then hand over the finished ones again.
local function keep_unfinished(reading, half, seen_before, pinfo)
  local framer = half.framer
  local offset = reading.size - #framer.buffer
  half.kept = nil
  if framer.buffer ~= "" and not framer.searching and pinfo.can_desegment > 0
    and (offset == 0 and not reading[1] or offset > seen_before) then
    half.kept, reading.resume_at = framer.buffer, offset
  end
end

local function read(tvb, pinfo, frame, named)
  local connection, half = connection_and_half(pinfo)
  if not connection then return nil end
  if named and not connection.conversation then
    local client = connection.opener or pinfo.match_uint == half.port and half.peer or half
    connection:adopt(protocols[named], client, true)
  end
  -- Each of the three heuristics is offered the same bytes.
  if connection.foreign or connection.refused == frame then return nil end
  local bytes, acknowledged = tvb:raw(), innermost(ack_field())
  if acknowledged then connection:acknowledge(half, acknowledged) end
  local seen_before = connection:receive(
    half, start_of(bytes, half), bytes, tvb:reported_len() - #bytes, frame, pinfo.rel_ts)
  local conversation = connection.conversation
  if not conversation then
    connection.refused = frame
    return nil
  end
  local reading = take_messages(conversation)
  reading.size, reading.other, readings[frame] = #bytes, readings[frame], reading
  display.locate(reading, half.framer.side, half.framer.fed - #bytes)
  keep_unfinished(reading, half, seen_before, pinfo)
  if not (connection.bound or conversation.undecided) then
    connection.bound, pinfo.conversation = true, registry.protos[conversation.protocol.prefix]
  end
  return reading
end

local function earlier_reading(frame, size)
  local reading = readings[frame]
  while reading and reading.size ~= size do reading = reading.other end
  return reading
end

-- Returns the number of bytes claimed. A heuristic claims only what is of its own protocol.
function tcp.dissect(prefix, tvb, pinfo, tree, is_heuristic)
  local frame, size, reading = pinfo.number, tvb:len(), nil
  if pinfo.visited or is_heuristic then reading = earlier_reading(frame, size) end
  if not reading and not pinfo.visited then reading = read(tvb, pinfo, frame, not is_heuristic and prefix) end
  if not reading or is_heuristic and reading.protocol.prefix ~= prefix then return 0 end
  display.show(reading, tvb, pinfo, tree, frame)
  if reading.resume_at and pinfo.can_desegment > 0 then
    pinfo.desegment_offset, pinfo.desegment_len = reading.resume_at, DESEGMENT_ONE_MORE_SEGMENT
  end
  return size
end

local function follow_flags(flags, pinfo)
  local connection, half = connection_and_half(pinfo)
  if not connection then return end
  local sequence, acknowledged = innermost(sequence_field()), numbers.has_bit(flags, ACK) and innermost(ack_field())
  if numbers.has_bit(flags, SYN) then return connection:handshake(half, sequence, acknowledged) end
  if acknowledged then connection:acknowledge(half, acknowledged) end
  connection:close(half, sequence + innermost(length_field()), numbers.has_bit(flags, RST), pinfo.rel_ts)
  if connection.conversation and connection.conversation.taken[1] then
    closings[pinfo.number] = take_messages(connection.conversation)
    display.locate(closings[pinfo.number], nil, 0)
  end
end

-- No dissector is handed a segment without data, so the handshake and the close are watched for
-- after each packet.
function tcp.watch(tvb, pinfo, tree)
  local flags = innermost(flags_field())
  if not flags or flags % (2 * RST) < FIN then return end
  if not pinfo.visited then follow_flags(flags, pinfo) end
  if closings[pinfo.number] then display.show(closings[pinfo.number], tvb, pinfo, tree, pinfo.number) end
end

return tcp
