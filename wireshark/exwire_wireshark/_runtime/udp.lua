-- Hand Wireshark's UDP datagrams to the reader of iBBS's multicast.

local catalogue = require("line_catalogue")
local display = require("display")
local multicast = require("multicast")

local conversations, readings

local udp = {}

function udp.reset()
  conversations, readings = {}, {}
end

local function is_group(address)
  local first = tonumber(address:match("^(%d+)%.") or "")
  return first and first >= 224 and first <= 239 or address:find("^ff%x%x:")
end

local function read(tvb, pinfo, named)
  -- Until a flow is known, four bytes turn away nearly all other traffic.
  local has_code = tvb:len() >= catalogue.CODE_SIZE and multicast.has_code(tvb:raw(0, catalogue.CODE_SIZE))
  if pinfo.in_error_pkt or not (named or has_code or next(conversations)) then return nil end
  local destination = tostring(pinfo.dst)
  local key = ("%s %d %s %d"):format(tostring(pinfo.src), pinfo.src_port, destination, pinfo.dst_port)
  if not conversations[key] then
    if not (named or has_code and multicast.is_ours(tvb:raw(), is_group(destination))) then return nil end
    conversations[key] = multicast.start()
  end
  multicast.read(conversations[key], tvb:raw(), tvb:reported_len() > tvb:len(), pinfo.number)
  local reading = conversations[key]:take_reading()
  display.locate(reading, tvb:raw())
  return reading
end

function udp.dissect(tvb, pinfo, tree, is_heuristic)
  local frame = pinfo.number
  if not pinfo.visited then readings[frame] = read(tvb, pinfo, not is_heuristic) end
  if not readings[frame] then return 0 end
  display.show(readings[frame], pinfo, tree, frame, function() return tvb end)
  if not readings[frame][1] then display.show_fragment(readings[frame], tvb, tree) end
  return tvb:len()
end

return udp
