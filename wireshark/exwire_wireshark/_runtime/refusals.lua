-- Tie a refusal to its request, and to the field that explains it.

local findings = require("findings")
local tables = require("tables")
local text = require("text")

local function errors_of(request)
  local errors = {}
  for _, finding in ipairs(request.findings or {}) do
    if findings.is_error(finding) then table.insert(errors, finding) end
  end
  return errors
end

local function explanation_in(request, code)
  for _, doubt in ipairs(request.doubts or {}) do
    if #doubt.codes > 0 and tables.contains(doubt.codes, code) or #doubt.codes == 0 and not errors_of(request)[1] then
      request:report(doubt.finding)
    end
  end
  request.doubts = nil
  local errors, known = errors_of(request), request.layout.protocol.error_codes[code]
  for _, fault in ipairs(errors) do
    if code and fault.predicts == code then return fault end
  end
  for _, fault in ipairs(errors) do
    for _, start in ipairs(known and (known.concerns or {}) or { "" }) do
      if (fault.field or ""):sub(1, #start) == start then return fault end
    end
  end
end

local function reason_in(reply, code)
  local protocol, parts = reply.layout.protocol, {}
  local known = protocol.error_codes[code]
  if known then table.insert(parts, text.lowered(known.meaning)) end
  if not reply:is_empty("reason_code") then
    table.insert(parts, "reason " .. reply:shown("reason_code"):gsub("%(", "= "):gsub("%)+$", ""))
  end
  if not reply:is_empty(protocol.reason_field) then table.insert(parts, reply:shown(protocol.reason_field)) end
  local detail = parts[1] and " (" .. table.concat(parts, "; ") .. ")" or ""
  if reply:is_empty(protocol.status_field) then return detail end
  return " with code " .. (code and ("%d"):format(code) or reply:shown(protocol.status_field)) .. detail
end

local function why(request, explanation)
  if explanation then
    local subject = request.layout.name .. " "
    if explanation.text:sub(1, #subject) == subject then return "That request" .. explanation.text:sub(#subject) end
    return "In that request, " .. text.lowered(explanation.text) .. "."
  end
  if not request then return "The capture does not hold that request." end
  local fault = errors_of(request)[1]
  if not fault then return "The request broke no rule that exwire can see." end
  return "No fault in the request accounts for that code, though " .. text.lowered(fault.text) .. "."
end

return function(reply, requests_lost)
  local request, status_field = reply.request, reply.layout.protocol.status_field
  local code = reply:value(status_field)
  if code == 0 then code = nil end
  local explanation = request and explanation_in(request, code)
  local what = request and request:title() or "a request, in " .. reply:title() .. ","
  what = ("The exchange refused " .. what .. reason_in(reply, code)):gsub(",+$", "")
  local finding = findings.against_sender(
    "session.rejected", reply, what .. ". " .. why(request, explanation), status_field)
  finding.blame = explanation and "client"
  if explanation then
    finding.advice = ("Mend message %d. %s"):format(request.number, findings.help(explanation, request))
  elseif not request and requests_lost then
    finding.advice = "Capture the request too, to have it checked."
  end
  reply:report(finding)
end
