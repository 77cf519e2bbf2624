-- Register the dissectors and the preferences.

local checkers = require("checker")
local description = require("description")
local http = require("http")
local registry = require("registry")
local settings = require("settings")
local tcp = require("tcp")
local udp = require("udp")

local UDP_PORT_TYPE = 3
local exwire = registry.protos.exwire

-- Listen on the ports that a preference names, and offer the protocol in Decode As.
local function bind_ports(proto, transport)
  local ports, preference, bound = DissectorTable.get(transport .. ".port"), transport .. "_ports", ""
  ports:add_for_decode_as(proto)
  proto.prefs[preference] = Pref.range(
    transport:upper() .. " ports", "", "Ports to read as this protocol whatever they carry", 65535)
  return function()
    if bound ~= "" then ports:remove(bound, proto) end
    bound = proto.prefs[preference]
    if bound ~= "" then ports:add(bound, proto) end
  end
end

for _, prefix in ipairs({ "nnf", "iml", "ibbs" }) do
  local proto, has_udp = registry.protos[prefix], prefix == "ibbs"
  function proto.dissector(tvb, pinfo, tree)
    if has_udp and pinfo.port_type == UDP_PORT_TYPE then return udp.dissect(tvb, pinfo, tree, false) end
    return tcp.dissect(prefix, tvb, pinfo, tree, false)
  end
  proto:register_heuristic("tcp", function(tvb, pinfo, tree) return tcp.dissect(prefix, tvb, pinfo, tree, true) > 0 end)
  local rebind_tcp, rebind_udp = bind_ports(proto, "tcp"), has_udp and bind_ports(proto, "udp")
  function proto.prefs_changed()
    rebind_tcp()
    if rebind_udp then rebind_udp() end
  end
end

registry.protos.ibbs:register_heuristic("udp", function(tvb, pinfo, tree)
  return udp.dissect(tvb, pinfo, tree, true) > 0
end)

exwire.prefs.reveal = Pref.bool("Show passwords and personal data", false, "As `exwire dump --reveal` does")

local function preference_for(name)
  local prefix, rest = name:match("^(.-)%.(.*)$")
  return registry.protos[prefix].prefs, (rest:gsub("-", "_"))
end

for name, setting in pairs(description.settings) do
  local choices, preferences, key = {}, preference_for(name)
  for index, value in ipairs(setting.values) do choices[index] = { index, value, index } end
  preferences[key] = Pref.enum(name, 1, setting.about, choices, false)
end

-- Wireshark reads the capture again whenever a preference changes.
function exwire.init()
  settings.reveal = exwire.prefs.reveal
  for name, setting in pairs(description.settings) do
    local preferences, key = preference_for(name)
    settings[name] = setting.values[preferences[key]]
  end
  checkers.reset()
  tcp.reset()
  udp.reset()
  http.reset()
end

function exwire.dissector(_, pinfo, tree)
  if not tcp.watch(pinfo, tree) then http.label(pinfo, tree) end
  return 0
end

register_postdissector(exwire)
set_plugin_info({ version = description.version, description = "NSE NNF, BSE StAR MF IML and BSE iBBS" })
