-- The findings that all protocols word alike.

local checkers = require("checker")
local description = require("description")

local rules = description.rules

local findings = {}

function findings.is_error(finding)
  return rules[finding.rule].severity == "error"
end

function findings.help(finding, message)
  local rule = rules[finding.rule]
  local help = finding.advice or (finding.cause and rule.causes[finding.cause] or rule).help
  local code = message.layout.code and " " .. message.layout.code or ""
  help = help:gsub(" CODE`", code .. "`")
  return (help:gsub("explain PROTOCOL", "explain " .. message.layout.protocol.name))
end

-- A fault of the whole message, or of one field of it. A cause adds its own sentence.
function findings.against_sender(rule, message, text, name, cause)
  local field = message.layout.by_name[name]
  return {
    rule = rule, text = cause and text .. " " .. rules[rule].causes[cause].about or text, cause = cause,
    blame = message.sender, field = name, offset = field and field.offset, length = field and field.size,
  }
end

-- A field's value against what it must be.
function findings.disagreement(rule, message, name, expected, predicts)
  local verb = rules[rule].severity == "error" and "must" or "should"
  local text = ("%s is %s, but %s be %s."):format(name, message:shown(name), verb, expected)
  local finding = findings.against_sender(rule, message, text, name)
  finding.predicts = predicts
  return finding
end

function findings.unknown(message, name)
  local protocol, code = message.layout.protocol, message:value(name)
  local text = code and ("%s has no transaction code %d."):format(protocol.title, code)
    or message.data:find("^\239\187\191") and "A UTF-8 byte order mark stands before the transaction code."
    or "The bytes do not begin with a transaction code."
  local finding = findings.against_sender("message.unknown", message, text, name)
  finding.predicts = message.sender == "client" and protocol.unknown_code_error or nil
  return finding
end

function findings.direction(message)
  local layout = message.layout
  local text = ("%s has code %s, which only the %s may send."):format(layout.name, layout.code, layout.sender)
  return findings.against_sender("message.direction", message, text, "code")
end

-- `uncounted` is the framing that the document's sizes leave out.
function findings.size(message, name, cause, uncounted)
  local text = ("%s is %d bytes, but must be %d."):format(
    message.layout.name, #message.data - uncounted, message.layout.size - uncounted)
  return findings.against_sender("message.size", message, text, name, cause)
end

local function is_right_when_reversed(message, fault, checker)
  local field, data = fault.field, message.data
  if field.codec.textual or field.codec.value_type == "bytes" then return false end
  local reversed = message:raw(field):reverse()
  local spelled, value = field.codec.decode(reversed)
  if spelled and type(value) ~= "number" then return false end
  -- Nearly any eight bytes are within a range, but a round amount reversed is next to nothing.
  if fault.holds[1] == "within" and data:byte(field.from) ~= 0 then return false end
  local mended = data:sub(1, field.offset) .. reversed .. data:sub(field.to + 1)
  for _, other in ipairs(checker:judge(mended).faults) do
    if other.field == field then return false end
  end
  return checkers.holds(fault, mended)
end

function findings.report_field_faults(message)
  local checker = checkers.of[message.layout]
  local faults, template = checker:faults(message.data)
  message.template = template
  if not faults[1] then return end
  for _, fault in ipairs(faults) do
    if message.layout.last_secret and fault.field.codec.textual then message.suspect = true end
  end
  for _, fault in ipairs(faults) do
    local finding = findings.disagreement(fault.rule, message, fault.field.name, fault.expected, fault.predicts)
    if rules[fault.rule].causes and is_right_when_reversed(message, fault, checker) then
      finding.cause, finding.text = "little-endian", finding.text:sub(1, -2) .. "; its bytes are reversed."
    end
    message:report(finding)
  end
end

return findings
