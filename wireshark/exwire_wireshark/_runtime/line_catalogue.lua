-- Look a line of IML or iBBS up by its code and width.

local protocols = require("protocols")
local tables = require("tables")

local NONE = {}

local Catalogue = tables.class()

local catalogue = { CODE_SIZE = protocols.iml.header_size, SEPARATOR = protocols.iml.separator }

-- A later record of a download need not repeat the code.
catalogue.without_code = tables.memo(function(layout)
  return protocols.derive(layout, { rows = tables.extend({}, layout.rows, 2) })
end)

catalogue.of = tables.memo(function(protocol)
  -- The first of each code's layouts is the usual one.
  local by_code = {}
  for _, layout in ipairs(protocol.layouts) do
    local code = tostring(layout.code)
    by_code[code] = tables.extend(by_code[code] or {}, { layout })
  end
  return setmetatable({ protocol = protocol, by_code = by_code }, Catalogue)
end)

-- What the bytes could be the start of; `after` is the record before them in their line.
function Catalogue:candidates(data, after)
  local layouts = self.by_code[data:sub(1, catalogue.CODE_SIZE)] or NONE
  if not after then return layouts end
  layouts = tables.copy(layouts)
  for _, layout in ipairs(self.by_code[tostring(after.code)]) do
    table.insert(layouts, catalogue.without_code[layout])
  end
  return layouts
end

function Catalogue:fitting(piece, after)
  local layouts = self:candidates(piece, after)
  for index = 1, #layouts do
    if layouts[index].size == #piece then return layouts[index] end
  end
end

-- The layout that a piece of the wrong width was meant to have.
function Catalogue:nearest(piece, after)
  local codeless = after and piece:sub(1, catalogue.CODE_SIZE) ~= tostring(after.code)
  local layouts = codeless and self:candidates("", after) or self:candidates(piece)
  local best = layouts[1]
  if not best or tables.contains(best.older_sizes or NONE, #piece) then return best end
  for _, layout in ipairs(layouts) do
    if math.abs(layout.size - #piece) < math.abs(best.size - #piece) then best = layout end
  end
  return best
end

-- The last piece is whatever follows the last separator.
function catalogue.split(data, separator)
  local pieces, from = {}, 1
  while true do
    local first, last = data:find(separator, from, true)
    table.insert(pieces, data:sub(from, (first or 0) - 1))
    if not first then return pieces end
    from = last + 1
  end
end

return catalogue
