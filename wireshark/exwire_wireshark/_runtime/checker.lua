-- Find the clauses that one message breaks.
-- A client's messages are much alike, so a verdict is kept as a template that later ones may fit.

local Template = require("template")
local bind = require("predicates")
local description = require("description")
local new_atom = require("atoms")
local settings = require("settings")
local tables = require("tables")

local MOST_TEMPLATES = 32
-- After so many messages for which there was no room, the templates are learnt afresh.
local MOST_MISSES = 1024

local Checker = tables.class()

local function spelled_out(predicate)
  if type(predicate) ~= "table" then return ("%q"):format(tostring(predicate)) end
  local parts = {}
  for index, part in ipairs(predicate) do parts[index] = spelled_out(part) end
  return table.concat(parts)
end

function Checker.new(layout)
  local self = setmetatable({ layout = layout, clauses = {} }, Checker)
  local atoms = {}
  local function bound(predicate, reads)
    return bind(predicate, function(simple)
      local key = spelled_out(simple)
      atoms[key] = atoms[key] or new_atom(simple, layout)
      for _, field in ipairs(atoms[key].fields) do
        if not tables.contains(reads, field) then table.insert(reads, field) end
      end
      return atoms[key]
    end)
  end
  for _, entry in ipairs(layout.clauses) do
    if not entry.setting or settings[entry.setting[1]] == entry.setting[2] then
      local clause = tables.copy(entry, { reads = {} })
      clause.test = bound(entry.holds, clause.reads)
      clause.applies = entry.when and bound(description.conditions[entry.when], clause.reads)
      clause.field = clause.reads[1]
      table.insert(self.clauses, clause)
    end
  end
  self:forget()
  return self
end

function Checker:forget()
  self.templates, self.misses = {}, 0
end

-- Each atom is tested when first asked for, and then added to the list that comes second.
local function truths_of(data)
  local asked = {}
  return setmetatable({}, { __index = function(truths, atom)
    asked[#asked + 1], truths[atom] = atom, atom.test(data) and true or false
    return truths[atom]
  end }), asked
end

function Checker.holds(clause, data)
  return clause.test((truths_of(data)))
end

local function reads_any(clause, fields)
  for _, field in ipairs(clause.reads) do
    if fields[field] then return true end
  end
end

-- The verdict's `faults` are the broken clauses in wire order. A field found wrong is not judged or relied on again.
function Checker:judge(data)
  local truths, asked = truths_of(data)
  local faults, wrong, reported = {}, {}, {}
  for _, clause in ipairs(self.clauses) do
    if (not clause.applies or clause.applies(truths)) and not clause.test(truths) and not reads_any(clause, wrong) then
      wrong[clause.field] = true
      if not reported[clause.once] then table.insert(faults, clause) end
      if clause.once then reported[clause.once] = true end
    end
  end
  table.sort(faults, function(first, second) return first.field.offset < second.field.offset end)
  return { faults = faults, atoms = asked, truths = truths }
end

-- The first atom that is asked is always the same, and each answer decides which comes next.
local function has_same_reasons(template, verdict)
  for _, atom in ipairs(template.atoms) do
    if template.truths[atom] ~= verdict.truths[atom] then return false end
  end
  return true
end

function Checker:learn(data, verdict)
  local templates = self.templates
  for index, template in ipairs(templates) do
    if has_same_reasons(template, verdict) then
      templates[index] = template:widened(data)
      return
    end
  end
  if #templates < MOST_TEMPLATES then return table.insert(templates, Template.new(self.layout, data, verdict)) end
  self.misses = self.misses + 1
  if self.misses == MOST_MISSES then self:forget() end
end

-- The faults of a message of the right size, and the template that it fits, if any.
function Checker:faults(data)
  local templates = self.templates
  for index = 1, #templates do
    local template = templates[index]
    if template:matches(data) then
      if index > 1 then templates[index - 1], templates[index] = template, templates[index - 1] end
      return template.faults, template
    end
  end
  local verdict = self:judge(data)
  if Template.can_match then self:learn(data, verdict) end
  return verdict.faults
end

local checkers = { of = tables.memo(Checker.new), holds = Checker.holds }

-- What a checker remembers holds only under the settings of the time.
function checkers.reset()
  checkers.of = tables.memo(Checker.new)
end

return checkers
