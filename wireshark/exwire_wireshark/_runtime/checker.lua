-- Find the clauses that one message breaks.
-- A message mostly repeats the last of its kind, so only clauses whose fields changed are asked again.
-- Messages are of one kind if they agree in the listed values that conditions turn on.

local bind = require("predicates")
local cutter = require("cutter")
local description = require("description")
local settings = require("settings")
local tables = require("tables")

local sub = string.sub

-- About how many bytes are compared at once before their fields are compared one by one.
local STRETCH = 120
local REMEMBERED_KINDS = 64

local Checker = tables.class()

local function stretches_of(watched)
  table.sort(watched, function(first, second) return first.from < second.from end)
  local stretches, last = {}, nil
  for _, each in ipairs(watched) do
    if not last or each.to - last.from > STRETCH then
      last = { from = each.from }
      table.insert(stretches, last)
    end
    last[#last + 1], last.to = each, each.to
  end
  return stretches
end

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
  local self = setmetatable({ clauses = {}, kinds = {}, kind_count = 0, round = 0 }, Checker)
  -- For each field that a clause reads: its bytes' place in `raws`, and the clauses that read it.
  local watched, by_name, conditions = {}, {}, {}
  for _, entry in ipairs(in_force(layout.clauses)) do
    local clause = tables.copy(entry, { reads = {} })
    local function locate(name)
      local field = layout.by_name[name]
      if not by_name[name] then
        by_name[name] = { place = #watched + 1, from = field.from, to = field.to }
        table.insert(watched, by_name[name])
      end
      if not tables.contains(clause.reads, field) then
        table.insert(clause.reads, field)
        table.insert(by_name[name], clause)
      end
      return by_name[name].place, field
    end
    clause.test = bind(entry.holds, locate)
    clause.field = clause.reads[1]
    if entry.when then
      local test = bind(description.conditions[entry.when], locate)
      conditions[entry.when] = conditions[entry.when] or { test = test }
      clause.condition = conditions[entry.when]
    end
    table.insert(self.clauses, clause)
  end
  self.stretches, self.kind_of = stretches_of(watched), kind_cutter(layout, conditions)
  return self
end

-- What is known of the last message of this one's kind.
function Checker:precedent(data)
  local kind = self.kind_of(data)
  if not self.kinds[kind] then
    if self.kind_count == REMEMBERED_KINDS then return self.last end
    self.kinds[kind], self.kind_count = { raws = {}, stretches = {}, broken = {} }, self.kind_count + 1
  end
  return self.kinds[kind]
end

local changed = {}

function Checker:note_changes(data)
  local stretches, known, raws, count = self.stretches, self.last.stretches, self.last.raws, 0
  for index = 1, #stretches do
    local stretch = stretches[index]
    local bytes = sub(data, stretch.from, stretch.to)
    if bytes ~= known[index] then
      known[index] = bytes
      for each = 1, #stretch do
        local watched = stretch[each]
        local raw = sub(data, watched.from, watched.to)
        if raw ~= raws[watched.place] then
          count = count + 1
          raws[watched.place], changed[count] = raw, watched
        end
      end
    end
  end
  return count
end

-- The set of clauses that do not hold. It is valid until the next call.
function Checker:breaches(data)
  local last, round = self:precedent(data), self.round + 1
  local raws, broken = last.raws, last.broken
  self.last, self.round = last, round
  for index = 1, self:note_changes(data) do
    local clauses = changed[index]
    for each = 1, #clauses do
      local clause = clauses[each]
      if clause.round ~= round then
        local condition = clause.condition
        clause.round = round
        if condition and condition.round ~= round then
          condition.round, condition.holds = round, condition.test(raws) or false
        end
        if condition and not condition.holds or clause.test(raws) then
          if broken[clause] then broken[clause] = nil end
        else
          broken[clause] = true
        end
      end
    end
  end
  return broken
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
