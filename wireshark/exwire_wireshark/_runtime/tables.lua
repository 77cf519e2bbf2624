-- Small helpers for lists and classes.

local tables = {}

function tables.contains(list, wanted)
  for index = 1, #list do
    if list[index] == wanted then return true end
  end
  return false
end

function tables.copy(source, changes)
  local copy = {}
  for key, value in pairs(source) do copy[key] = value end
  for key, value in pairs(changes or {}) do copy[key] = value end
  return copy
end

function tables.extend(list, items, from)
  for index = from or 1, #items do list[#list + 1] = items[index] end
  return list
end

-- A table that works out each value when it is first asked for.
function tables.memo(work_out)
  return setmetatable({}, { __index = function(known, key)
    local value = work_out(key)
    known[key] = value
    return value
  end })
end

function tables.class(parent)
  local class = tables.copy(parent or {})
  class.__index = class
  return class
end

return tables
