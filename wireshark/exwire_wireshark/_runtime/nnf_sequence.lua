-- Follow one direction's sequence numbers.

local findings = require("findings")
local tables = require("tables")

local LARGEST_SIGNED, LARGEST = 2147483647, 4294967295
local REMEMBERED_CONNECTIONS = 8

local Sequence = tables.class()

-- `earlier` lists the counters of this sender's connections to the same peer.
function Sequence.new(earlier)
  local self = setmetatable({ last = 0, known = true, earlier = earlier }, Sequence)
  table.insert(earlier, 1, self)
  earlier[REMEMBERED_CONNECTIONS + 1] = nil
  return self
end

function Sequence:expected()
  return self.last % LARGEST + 1
end

function Sequence:cause(number, previous, messages, first)
  if first and number == 0 then return "starts-at-zero" end
  for _, other in ipairs(first and self.earlier or {}) do
    if other ~= self and other.last + 1 == number then return "not-reset" end
  end
  if number == messages and number > previous and (first or self.counted_both or number > previous + 2) then
    return "shared-counter"
  end
  if first then return nil end
  if number > previous then return "skipped" end
  return (number ~= 0 or previous == 0) and "repeated" or nil
end

function Sequence:check(message, number)
  local previous, expected, known = self.last, self:expected(), self.known
  local first = not self.started and previous == 0
  self.last, self.known, self.started = number, true, true
  if not known or number == expected or number == 1 and previous == LARGEST_SIGNED then return nil end
  -- One wrong number, and not a wrong counter, is followed by the number that was due next.
  if previous == self.wrong and number == self.resumed then return nil end
  if self.shared and previous < number and number <= message.number then return nil end
  self.wrong, self.resumed = number, expected + 1
  local cause = self:cause(number, previous, message.number, first)
  self.shared, self.counted_both = cause == "shared-counter", number == message.number
  local text = ("The sequence number is %.0f, but %.0f was due."):format(number, expected)
  return findings.against_sender("nnf.sequence", message, text, "sequence", cause)
end

return Sequence
