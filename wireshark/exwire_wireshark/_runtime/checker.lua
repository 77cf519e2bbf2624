-- Find the clauses that one message breaks.
-- A message mostly repeats the last of its kind, so only clauses whose fields changed are asked again.
-- Messages are of one kind if they agree in the listed values that conditions turn on.

local Precedent = require("precedent")
local bind = require("predicates")
local cutter = require("cutter")
local description = require("description")
local settings = require("settings")
local tables = require("tables")

local REMEMBERED_KINDS = 64

local Checker = tables.class()

local function in_force(clauses)
  local chosen = {}
  for _, clause in ipairs(clauses) do
    if not clause.setting or settings[clause.setting[1]] == clause.setting[2] then table.insert(chosen, clause) end
  end
  return chosen
end

local function note_listed(predicate, names)
  if predicate[1] == "one_of" then names[predicate[2]] = true end
  for _, part in ipairs(type(predicate[2]) == "table" and predicate or {}) do
    if type(part) == "table" then note_listed(part, names) end
  end
end

local function kind_cutter(layout, conditions)
  local listed, names = {}, {}
  for key in pairs(conditions) do note_listed(description.conditions[key], listed) end
  for _, field in ipairs(layout.fields) do names[#names + 1] = listed[field.name] and field.name or nil end
  return cutter(layout, names)
end

function Checker.new(layout)
  local self = setmetatable({ clauses = {}, kinds = {}, kind_count = 0 }, Checker)
  -- For each field that is read: its bytes' place in `raws`, and the clauses and conditions that read it.
  local watched, by_name, conditions = {}, {}, {}
  local function bind_reader(reader, predicate, list)
    reader.reads = {}
    reader.test = bind(predicate, function(name)
      local field = layout.by_name[name]
      if not by_name[name] then
        by_name[name] = { place = #watched + 1, from = field.from, to = field.to, clauses = {}, conditions = {} }
        table.insert(watched, by_name[name])
      end
      if not tables.contains(reader.reads, field) then
        table.insert(reader.reads, field)
        table.insert(by_name[name][list], reader)
      end
      return by_name[name].place, field
    end)
    return reader
  end
  for _, entry in ipairs(in_force(layout.clauses)) do
    local clause, when = bind_reader(tables.copy(entry), entry.holds, "clauses"), entry.when
    clause.field, clause.condition = clause.reads[1], false
    if when then
      conditions[when] = conditions[when] or bind_reader({}, description.conditions[when], "conditions")
      clause.condition = conditions[when]
      table.insert(clause.condition, clause)
      tables.extend(clause.reads, clause.condition.reads)
    end
    table.insert(self.clauses, clause)
  end
  table.sort(watched, function(first, second) return first.from < second.from end)
  self.watched, self.kind_of = watched, kind_cutter(layout, conditions)
  return self
end

-- What is known of the last message of this one's kind.
function Checker:precedent(data)
  local kind = self.kind_of(data)
  if not self.kinds[kind] then
    if self.kind_count == REMEMBERED_KINDS then return self.last end
    self.kinds[kind], self.kind_count = Precedent.new(self.watched), self.kind_count + 1
  end
  return self.kinds[kind]
end

local function ask(clauses, last)
  local raws, broken, applies = last.raws, last.broken, last.applies
  for index = 1, #clauses do
    local clause = clauses[index]
    local condition = clause.condition
    if condition and not applies[condition] or clause.test(raws) then
      if broken[clause] then broken[clause] = nil end
    else
      broken[clause] = true
    end
  end
end

-- The set of clauses that do not hold. It is valid until the next call.
function Checker:breaches(data)
  local last = self:precedent(data)
  local changed, count = last:changes(data)
  self.last = last
  for index = 1, count do
    local field = changed[index]
    local conditions = field.conditions
    for each = 1, #conditions do
      local condition = conditions[each]
      local applies = condition.test(last.raws) and true or false
      if applies ~= last.applies[condition] then
        last.applies[condition] = applies
        ask(condition, last)
      end
    end
    ask(field.clauses, last)
  end
  return last.broken
end

function Checker:holds(clause, data)
  self:breaches(data)
  return clause.test(self.last.raws)
end

local function reads_any(clause, fields)
  for _, field in ipairs(clause.reads) do
    if fields[field] then return true end
  end
end

-- The broken clauses in wire order, or nil. A field found wrong is not judged or relied on again.
function Checker:faults(data)
  local broken = self:breaches(data)
  if not next(broken) then return nil end
  local faults, wrong, reported = {}, {}, {}
  for _, clause in ipairs(self.clauses) do
    if broken[clause] and not reads_any(clause, wrong) then
      wrong[clause.field] = true
      if not reported[clause.once] then table.insert(faults, clause) end
      if clause.once then reported[clause.once] = true end
    end
  end
  table.sort(faults, function(first, second) return first.field.offset < second.field.offset end)
  return faults
end

local checkers = { of = tables.memo(Checker.new) }

-- What a checker remembers holds only under the settings of the time.
function checkers.reset()
  checkers.of = tables.memo(Checker.new)
end

return checkers
