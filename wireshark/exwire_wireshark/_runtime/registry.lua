-- The protocols, fields and expert infos that Wireshark is told of.

local description = require("description")

local SEVERITIES = { error = expert.severity.ERROR, warning = expert.severity.WARN, info = expert.severity.NOTE }
local GROUPS = {
  ["nnf.checksum"] = expert.group.CHECKSUM, ["nnf.sequence"] = expert.group.SEQUENCE,
  ["session.rejected"] = expert.group.RESPONSE_CODE, ["capture.encrypted"] = expert.group.UNDECODED,
}

local function register_field(prefix, name, entry)
  local filter_name, kind = prefix .. "." .. name, entry.kind
  if kind == "bool" then return ProtoField.bool(filter_name, name, entry.width, nil, entry.mask, entry.about) end
  if kind == "absolute_time" then return ProtoField.absolute_time(filter_name, name, base.UTC, entry.about) end
  if kind == "framenum" then
    return ProtoField.framenum(filter_name, name, base.NONE, frametype[entry.frame_type], nil, entry.about)
  end
  if kind:find("int") then return ProtoField[kind](filter_name, name, base.DEC, entry.labels, nil, entry.about) end
  return ProtoField.new(name, filter_name, ftypes[kind:upper()], nil, base.NONE, nil, entry.about)
end

-- By prefix: the Proto, and its ProtoFields by name. `entries` leads from a ProtoField to its description.
local registry = { protos = {}, fields = {}, entries = {}, experts = {} }

for _, entry in ipairs(description.wireshark) do
  local proto, fields, listed = Proto(entry.prefix, entry.title), {}, {}
  for _, field in ipairs(entry.fields) do
    local declared = register_field(field.prefix or entry.prefix, field.name, field)
    fields[field.prefix and field.prefix .. "." .. field.name or field.name] = declared
    registry.entries[declared] = field
    table.insert(listed, declared)
  end
  proto.fields = listed
  registry.protos[entry.prefix], registry.fields[entry.prefix] = proto, fields
end

local experts = {}
for name, rule in pairs(description.rules) do
  local group = GROUPS[name] or name:find("^message") and expert.group.MALFORMED or expert.group.PROTOCOL
  local filter_name = "exwire." .. name:gsub("-", "_")
  registry.experts[name] = ProtoExpert.new(filter_name, rule.summary, group, SEVERITIES[rule.severity])
  table.insert(experts, registry.experts[name])
end
registry.protos.exwire.experts = experts

return registry
