-- Make a function that joins the bytes of some fields of a message, to serve as a key.

local concat, sub = table.concat, string.sub

-- Names that the layout lacks are passed over, and neighbours are cut in one piece.
return function(layout, names)
  local froms, tos, pieces = {}, {}, {}
  for _, name in ipairs(names or {}) do
    local field = layout.by_name[name]
    if field and field.offset == tos[#tos] then
      tos[#tos] = field.to
    elseif field then
      froms[#froms + 1], tos[#tos + 1] = field.from, field.to
    end
  end
  if #froms <= 1 then
    local from, to = froms[1] or 1, tos[1] or 0
    return function(data) return sub(data, from, to) end
  end
  return function(data)
    for index = 1, #froms do pieces[index] = sub(data, froms[index], tos[index]) end
    return concat(pieces)
  end
end
