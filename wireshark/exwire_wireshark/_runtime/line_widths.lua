-- Explain a line of the wrong width: a known mistake, or the field at which the columns slip.

local checkers = require("checker")
local findings = require("findings")
local tables = require("tables")
local text = require("text")

-- A broken rule or a value adrift among blanks is strong evidence; a value against the right edge
-- is weak, since some senders align numbers so.
local STRONG, WEAK = 2, 1

local function misalignment(raw)
  if raw:find("^ +[^ ].* $") or raw:find("[^ ]   +[^ ]") then return STRONG end
  return (raw:find("^ .*[^ ]$") or text.trimmed(raw):find("  ", 1, true)) and WEAK or 0
end

local function misfits(data, layout)
  local broken, costs = {}, {}
  for _, clause in ipairs(checkers.of[layout].clauses) do
    if #clause.reads == 1 and not clause.when and findings.is_error(clause) and not checkers.holds(clause, data) then
      broken[clause.field] = true
    end
  end
  for index, field in ipairs(layout.fields) do
    costs[index] = broken[field] and STRONG or misalignment(data:sub(field.from, field.to))
  end
  return costs
end

-- With each field in turn as the one of the wrong width, those that leave the least amiss.
local function best_suspects(data, layout, before)
  local fields, delta = layout.fields, #data - layout.size
  local moved, after = misfits(delta > 0 and data:sub(delta + 1) or (" "):rep(-delta) .. data, layout), {}
  after[#fields + 1] = 0
  for index = #fields, 1, -1 do after[index] = after[index + 1] + moved[index] end
  local suspects, best = {}, nil
  for index, field in ipairs(fields) do
    if field.name ~= "code" and field.offset <= #data then
      -- A short line may lack several fields altogether.
      local resumes = index + 1
      while fields[resumes] and fields[resumes].offset + delta < field.offset do resumes = resumes + 1 end
      local own = misalignment(data:sub(field.from, math.max(field.to + delta, field.offset)))
      local cost = before[index] + own + (resumes > index + 1 and STRONG or 0) + after[resumes]
      if not best or cost < best then suspects, best = {}, cost end
      if cost == best then table.insert(suspects, field) end
    end
  end
  return suspects, best or 0
end

-- The fields that could have the wrong width, how many bytes can be trusted, and whether every
-- field stands in its place, so that only the end of the line is off.
local function read(data, layout)
  local fields, before, weak, first_misfit, cut_off = layout.fields, { 0 }, 0, nil, false
  for index, cost in ipairs(misfits(data .. (" "):rep(layout.size - #data), layout)) do
    before[index + 1], weak = before[index] + cost, weak + (cost == WEAK and 1 or 0)
    if cost >= STRONG then first_misfit, cut_off = first_misfit or index, cut_off or fields[index].to > #data end
  end
  local total, suspects, best = before[#before], best_suspects(data, layout, before)
  if total + (data:find("[^ ]", layout.size + 1) and WEAK or 0) <= best and not cut_off then
    return {}, math.min(#data, layout.size), true
  end
  if suspects[1] and best <= total and best < 3 * STRONG + weak then return suspects, suspects[1].offset end
  return {}, math.min(#data, fields[math.max((first_misfit or 1) - 1, 2)].offset)
end

-- The field of the first wide character, if the line has the right number of characters.
local function multibyte_field(data, layout)
  local count, first = text.characters(data), data:find("[\128-\255]")
  if not (count and first) then return nil end
  -- Java and .NET count UTF-16 units.
  if layout.size ~= count and layout.size ~= count + select(2, data:gsub("[\240-\244]", "")) then return nil end
  for _, field in ipairs(layout.fields) do
    if first <= field.to then return field end
  end
end

local function remark_on(suspects, in_place, delta)
  local off = text.counted(math.abs(delta), "byte")
  if in_place then
    return (" The fields are in place, and the line ends %s %s."):format(off, delta > 0 and "late" or "early")
  end
  if not suspects[1] then return "" end
  local first, last = suspects[1].name, suspects[#suspects].name
  local where = first == last and "at " .. first or ("between %s and %s"):format(first, last)
  return (" The columns slip %s to the %s %s."):format(off, delta > 0 and "right" or "left", where)
end

-- Also marks how far the message can be trusted.
return function(message)
  local layout, data = message.layout, message.data
  local delta, wide = #data - layout.size, multibyte_field(data, layout)
  local cause, suspects, trusted, in_place
  if wide then
    cause, suspects, trusted = "multibyte-text", { wide }, wide.offset
  elseif tables.contains(layout.older_sizes or {}, #data) then
    cause, suspects, trusted = "older-revision", {}, math.min(table.unpack(layout.older_sizes))
  else
    suspects, trusted, in_place = read(data, layout)
    if in_place and delta < 0 and data:sub(-1) ~= " " then cause, trusted = "trimmed", layout.size end
  end
  message:distrust(trusted)
  local finding = findings.size(message, suspects[1] and suspects[1].name, cause, 0)
  if not cause then finding.text = finding.text .. remark_on(suspects, in_place, delta) end
  if suspects[1] then
    finding.length = math.max(suspects[#suspects].to + delta - finding.offset, 1)
  elseif cause or in_place then
    finding.offset, finding.length = math.min(#data, layout.size), math.max(delta, 0)
  end
  return finding
end
