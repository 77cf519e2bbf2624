-- Turn the description's tables into protocols, layouts and placed fields.

local codecs = require("codecs")
local description = require("description")
local tables = require("tables")

local codec_named = tables.memo(function(name)
  local options = description.codecs[name]
  return tables.copy(codecs[options.kind](options), options)
end)

local Layout = {}

local function place_fields(layout)
  local fields, by_name, offset, fillers = {}, {}, 0, 0
  for index, row in ipairs(layout.rows) do
    local field = tables.copy(row, { offset = offset, from = offset + 1, to = offset + row.size, index = index })
    if row.filler then
      fillers = fillers + 1
      field.name = row.name .. "_" .. fillers
    end
    field.codec = codec_named[row.codec]
    fields[index], by_name[field.name], offset = field, by_name[field.name] or field, field.to
  end
  layout.fields, layout.by_name = fields, by_name
end

-- Most layouts are never met, so their fields are placed only when first asked for.
function Layout.__index(layout, key)
  if key == "fields" or key == "by_name" then
    place_fields(layout)
    return setmetatable(layout, nil)[key]
  end
end

local protocols = {}

-- A layout like another, with other rows or another part in the conversation.
function protocols.derive(layout, changes)
  local derived = tables.copy(layout, changes)
  derived.fields, derived.by_name, derived.last_secret, derived.size = nil, nil, nil, 0
  for index, row in ipairs(derived.rows) do
    derived.size = derived.size + row.size
    if row.privacy == "secret" then derived.last_secret = index end
  end
  return setmetatable(derived, Layout)
end

local function looked_up(keys, entries)
  local found = {}
  for index, key in ipairs(keys or {}) do found[index] = entries[key] end
  return found
end

local function build_layout(protocol, entry)
  return protocols.derive(entry, {
    protocol = protocol,
    rows = looked_up(description.row_lists[entry.rows], description.rows),
    clauses = looked_up(description.clause_lists[entry.clauses], description.clauses),
    inner_clauses = looked_up(description.clause_lists[entry.inner_clauses], description.clauses),
    request_key = entry.request_code and tostring(entry.request_code),
  })
end

local function build_protocol(name, entry)
  local protocol = tables.copy(entry, { name = name, layouts = {}, special = {}, by_code = {} })
  for index, each in ipairs(entry.layouts) do
    local layout = build_layout(protocol, each)
    protocol.layouts[index] = layout
    if layout.code and not protocol.by_code[layout.code] then protocol.by_code[layout.code] = layout end
  end
  for key, each in pairs(entry.special) do protocol.special[key] = build_layout(protocol, each) end
  protocol.unknown = protocol.special.unknown
  return protocol
end

for name, entry in pairs(description.protocols) do protocols[name] = build_protocol(name, entry) end

return protocols
