-- The last message of a kind, and which of its fields the next one changes.
-- Fields that have not yet varied are compared in whole stretches, without being cut out.
--   raws:             each field's bytes, by its place
--   applies, broken:  the checker's verdicts on its conditions and clauses

local tables = require("tables")

local find, sub = string.find, string.sub

local Precedent = tables.class()

-- `fields` are in wire order.
function Precedent.new(fields)
  local unknown = tables.copy(fields, { from = 1 })
  return setmetatable({ raws = {}, applies = {}, broken = {}, varying = {}, stretches = { unknown } }, Precedent)
end

-- Split a stretch that no longer matches at the fields that differ, and at any gap that does.
function Precedent:split(stretch, data, stretches)
  local last
  for _, field in ipairs(stretch) do
    local known = self.raws[field.place]
    if known and known ~= sub(data, field.from, field.to) then
      table.insert(self.varying, field)
      last = nil
    else
      local gap = last and stretch.bytes and sub(stretch.bytes, last.to - stretch.from + 2, field.from - stretch.from)
      if not last or gap and gap ~= sub(data, last.to + 1, field.from - 1) then
        last = { from = field.from }
        table.insert(stretches, last)
      end
      last[#last + 1], last.to = field, field.to
    end
  end
end

function Precedent:learn(data)
  local stretches = {}
  for _, stretch in ipairs(self.stretches) do self:split(stretch, data, stretches) end
  for _, stretch in ipairs(stretches) do stretch.bytes = sub(data, stretch.from, stretch.to) end
  self.stretches = stretches
end

local changed = {}

-- Take in a message. Returns a list that starts with the fields that it changes, and their number.
function Precedent:changes(data)
  local stretches, fields, raws, count = self.stretches, self.varying, self.raws, 0
  for index = 1, #stretches do
    local stretch = stretches[index]
    local bytes, from = stretch.bytes, stretch.from
    if not bytes or find(data, bytes, from, true) ~= from then
      if not bytes then fields = stretch end
      self:learn(data)
      break
    end
  end
  for index = 1, #fields do
    local field = fields[index]
    local raw, place = sub(data, field.from, field.to), field.place
    if raw ~= raws[place] then
      count = count + 1
      raws[place], changed[count] = raw, field
    end
  end
  return changed, count
end

return Precedent
