-- Feed each TCP segment to its connection once, and show the messages that it completes.
-- The bytes are taken from the segment itself and not from Wireshark's reassembly, which withholds
-- what it takes for a retransmission. So no preference of TCP's can make a fault appear.

local Connection = require("connection")
local archive = require("archive")
local display = require("display")
local numbers = require("numbers")
local protocols = require("protocols")
local registry = require("registry")

local byte, sub = string.byte, string.sub
local FIN, SYN, RST, PSH, ACK = 1, 2, 4, 8, 16
local stream_field, length_field = Field.new("tcp.stream"), Field.new("tcp.len")
-- Each field that is asked of Wireshark costs as much as reading the whole header here.
local port_field = Field.new("tcp.srcport")
local HEADER_SIZE = 20

local connections, histories
-- `tshark -2` without a filter has no fields in its first pass, so a visited frame may be unread.
local last_read
-- The frame whose reading a dissector has just shown.
local just_shown

local tcp = {}

function tcp.reset()
  connections, histories, last_read, just_shown = {}, {}, 0, nil
  archive.reset()
end

-- In a tunnel there is more than one TCP header.
local function innermost(first, second, ...)
  if second then return innermost(second, ...) end
  return first
end

-- The segment's bytes and whatever trails them, and the size of its header.
local function find_segment()
  local port = innermost(port_field())
  local segment = port.source:raw(port.offset)
  local offset_byte = byte(segment, 13) or 0
  return segment, (offset_byte - offset_byte % 16) / 4
end

local function payload_tvb()
  local port, _, header_size = innermost(port_field()), find_segment()
  return port.source(port.offset + header_size):tvb()
end

local function connection_of(stream, pinfo)
  local connection = connections[stream]
  if not connection then
    local source = { address = tostring(pinfo.src), port = pinfo.src_port }
    connection = Connection.new(source, { address = tostring(pinfo.dst), port = pinfo.dst_port }, histories)
    connections[stream] = connection
  end
  return connection
end

local function sending_half(connection, header, pinfo)
  local first, port = connection[1], numbers.short_at(header, 0)
  local is_first = port == first.port and (port ~= first.peer.port or tostring(pinfo.src) == first.address)
  return is_first and first or first.peer
end

local function follow_segment(connection, half, header, bytes, size, frame, time)
  local s1, s2, s3, s4, a1, a2, a3, a4, _, flags = byte(header, 5, 14)
  local sequence = ((s1 * 256 + s2) * 256 + s3) * 256 + s4
  local acknowledged = flags % (2 * ACK) >= ACK and ((a1 * 256 + a2) * 256 + a3) * 256 + a4
  local opens, resets = flags % RST >= SYN, flags % PSH >= RST
  if opens then
    sequence = connection:handshake(half, sequence, acknowledged)
  elseif acknowledged then
    connection:acknowledge(half, acknowledged, time)
  end
  -- A reset's payload is a diagnostic.
  if size > 0 and not resets then
    connection:receive(half, sequence, bytes, size - #bytes, frame, time)
  end
  if resets or flags % SYN == FIN then connection:close(half, sequence + size, resets, time) end
end

-- `offered` is whether Wireshark handed the segment over, and `named` the protocol if the user chose it.
local function read(pinfo, frame, offered, named)
  -- A header quoted by ICMP has no length.
  local length, stream = innermost(length_field()), innermost(stream_field())
  if not (length and stream) then return nil end
  last_read = frame
  local connection = connection_of(stream(), pinfo)
  if connection.foreign and not named then return nil end
  local segment, header_size = find_segment()
  if header_size < HEADER_SIZE or #segment < HEADER_SIZE then return nil end
  local half, size = sending_half(connection, segment, pinfo), length()
  if offered then connection.offered = true end
  if named and not connection.conversation then
    connection:adopt(protocols[named], connection.opener or pinfo.match_uint == half.port and half.peer or half, true)
  end
  local bytes = sub(segment, header_size + 1, header_size + size)
  follow_segment(connection, half, segment, bytes, size, frame, pinfo.rel_ts)
  local conversation = connection.conversation
  if not conversation or bytes == "" and not conversation.taken[1] then return nil end
  local reading = conversation:take_reading()
  display.locate(reading, bytes)
  local framer = half.framer
  if framer.buffer ~= "" and not (framer.searching or half.early or pinfo.visited) then
    reading.unfinished = #framer.buffer
  end
  archive.keep(frame, reading)
  if offered and not (connection.bound or conversation.undecided) then
    connection.bound, pinfo.conversation = true, registry.protos[conversation.protocol.prefix]
  end
  return reading
end

local function reading_of(pinfo, frame, offered, named)
  if frame > last_read then return read(pinfo, frame, offered, named) end
  return archive.reading(frame)
end

-- Wireshark then links the segments of a message, and exports them together.
local function ask_for_the_rest(reading, size, pinfo)
  if reading.unfinished > size or pinfo.can_desegment == 0 then return false end
  pinfo.desegment_offset, pinfo.desegment_len = size - reading.unfinished, DESEGMENT_ONE_MORE_SEGMENT
  return true
end

-- Returns the number of bytes claimed. A heuristic claims only what is of its own protocol.
function tcp.dissect(prefix, tvb, pinfo, tree, is_heuristic)
  local frame = pinfo.number
  local reading = reading_of(pinfo, frame, true, not is_heuristic and prefix)
  if not reading or is_heuristic and reading.conversation.protocol.prefix ~= prefix then return 0 end
  local size = tvb:len()
  if just_shown == frame then return size end
  just_shown = frame
  display.show(reading, pinfo, tree, frame, payload_tvb, tvb)
  if not (reading.unfinished and ask_for_the_rest(reading, size, pinfo) or reading[1]) then
    display.show_fragment(reading, tvb, tree)
  end
  return size
end

-- After each packet, for the segments that no dissector is handed: those without data, and those
-- out of order. Returns whether the packet is one of ours.
function tcp.watch(pinfo, tree)
  if just_shown then
    just_shown = nil
    return true
  end
  local frame = pinfo.number
  local reading = reading_of(pinfo, frame)
  if reading and reading[1] then display.show(reading, pinfo, tree, frame, payload_tvb) end
  return reading
end

return tcp
