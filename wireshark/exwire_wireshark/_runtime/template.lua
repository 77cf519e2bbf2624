-- A pattern for the messages that must get the same verdict as a sample did.
-- They repeat the sample's bytes, but for the fields that `vary`. There, every atom that the
-- sample's verdict rested on comes out as it did for the sample.
-- Other modules keep in a template, under keys of their own, what they work out from its steady fields.

local tables = require("tables")

local sub = string.sub
-- Wireshark's binding of PCRE2. Without it nothing is learnt, which costs only time.
local rex = rex_pcre2
local FLAGS = rex and rex.flags().ANCHORED + rex.flags().DOTALL

local Template = tables.class()

Template.can_match = rex ~= nil

-- For a message about which nothing is known.
Template.open = tables.memo(function(layout) return setmetatable({ layout = layout }, Template) end)

local function literal(raw)
  local pieces, at = {}, 1
  while at <= #raw do
    local byte, count = raw:byte(at), 1
    while raw:byte(at + count) == byte do count = count + 1 end
    local escaped = ("\\x%02x"):format(byte)
    pieces[#pieces + 1], at = count > 16 and escaped .. "{" .. count .. "}" or escaped:rep(count), at + count
  end
  return table.concat(pieces)
end

function Template:compile()
  local lookaheads, pieces, vary = {}, {}, self.vary
  for _, atom in ipairs(self.atoms) do
    local field, truth = atom.fields[1], self.truths[atom]
    if atom.regex and vary[field] then
      lookaheads[field] = (lookaheads[field] or "") .. (truth and "(?=" or "(?!") .. atom.regex .. ")"
    elseif vary[field] or vary[atom.fields[2]] then
      table.insert(self.tests, truth and atom.test or function(data) return not atom.test(data) end)
    end
  end
  local steady_from = 1
  for _, field in ipairs(self.layout.fields) do
    if vary[field] then
      pieces[#pieces + 1] = literal(sub(self.sample, steady_from, field.offset))
      pieces[#pieces + 1], steady_from = (lookaheads[field] or "") .. ".{" .. field.size .. "}", field.to + 1
    end
  end
  self.regex = rex.new(table.concat(pieces) .. literal(sub(self.sample, steady_from)), FLAGS)
  self.regex:jit_compile()
  self.find = self.regex.find
  return self
end

-- `verdict` has the `atoms` that were asked, their `truths`, and the `faults` that follow from them.
function Template.new(layout, sample, verdict, vary)
  return setmetatable({
    layout = layout, sample = sample, vary = vary or {}, tests = {},
    atoms = verdict.atoms, truths = verdict.truths, faults = verdict.faults,
  }, Template):compile()
end

function Template:matches(data)
  if not self.find(self.regex, data) then return false end
  local tests = self.tests
  for index = 1, #tests do
    if not tests[index](data) then return false end
  end
  return true
end

-- A template that also fits this message, which got the same verdict for the same reasons.
function Template:widened(data)
  local vary = tables.copy(self.vary)
  for _, field in ipairs(self.layout.fields) do
    if sub(data, field.from, field.to) ~= sub(self.sample, field.from, field.to) then vary[field] = true end
  end
  return Template.new(self.layout, self.sample, self, vary)
end

-- The field's bytes, if all the template's messages have the same.
function Template:steady(field)
  return self.sample and not self.vary[field] and sub(self.sample, field.from, field.to)
end

return Template
