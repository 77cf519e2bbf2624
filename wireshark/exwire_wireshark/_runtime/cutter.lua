-- Join some fields of a message into one string, cutting out only those that vary in its template.

local Template = require("template")

local SOURCE = "local sub, given = ... return function(data) return %s end"

-- A part is a string, or a field. A field with `words` stands for what that table makes of its bytes.
local function compile(parts, template)
  local terms, given, steady, last = {}, {}, "", nil
  local function give(value)
    given[#given + 1] = value
    return ("given[%d]"):format(#given)
  end
  for _, part in ipairs(parts) do
    local field = part.offset and template.layout.fields[part.index]
    local raw = not field and part or template:steady(field)
    if raw then
      steady, last = steady .. (part.words and part.words[raw] or raw), nil
    else
      if steady ~= "" then terms[#terms + 1], steady = give(steady), "" end
      -- Neighbours are cut in one piece.
      local from = field.from
      if last and last.to == field.offset and not part.words then from, terms[#terms] = last.from, nil end
      local cut = ("sub(data, %d, %d)"):format(from, field.to)
      terms[#terms + 1] = part.words and give(part.words) .. "[" .. cut .. "]" or cut
      last = not part.words and { from = from, to = field.to }
    end
  end
  if steady ~= "" or not terms[1] then terms[#terms + 1] = give(steady) end
  return assert(load(SOURCE:format(table.concat(terms, " .. ")), "=cutter"))(string.sub, given)
end

local cutter = {}

-- `parts_of` gives the parts for a layout.
function cutter.new(parts_of)
  local function cut(message)
    local template = message.template or Template.open[message.layout]
    local join = template[cut]
    if not join then
      join = compile(parts_of(template.layout), template)
      template[cut] = join
    end
    return join(message.data)
  end
  return cut
end

-- Names that the layout lacks are passed over.
function cutter.fields(layout, names)
  local fields = {}
  for _, name in ipairs(names or {}) do fields[#fields + 1] = layout.by_name[name] end
  return fields
end

return cutter
