-- Remember the scheme and SIP masters of a session, and hold its orders against them.

local Message = require("message")
local Terms = require("nnf_terms")
local cutter = require("cutter")
local findings = require("findings")
local numbers = require("numbers")
local settings = require("settings")
local tables = require("tables")
local text = require("text")

local SCHEME, SIP, STATUS_CHANGES = 7305, 7209, { [7320] = true, [7210] = true }
local SCALES = { rupees = { 1, 1 }, paise = { 100, 100 }, either = { 1, 100 } }
local REMEMBERED_TERMS = 4096
local term_bytes = cutter.new(function(layout) return cutter.fields(layout, Terms.FIELDS) end)

local Masters = tables.class()

function Masters.new()
  -- `statuses` is by token, where a status change came after the scheme's master.
  return setmetatable({ schemes = {}, sips = {}, statuses = {}, terms = {}, term_count = 0 }, Masters)
end

local function scheme_key(message)
  return message:value("symbol") .. "\0" .. message:value("series")
end

function Masters:learn_statuses(message)
  local remaining, token = message:value("number_of_records"), nil
  for _, field in ipairs(message.layout.fields) do
    if field.name == "token" then
      token, remaining = numbers.unsigned(message:raw(field)), remaining - 1
    elseif field.name == "security_status" and remaining >= 0 then
      self.statuses[token] = numbers.signed(message:raw(field))
    end
  end
end

function Masters:learn(message)
  local code = (message.layout.inner or message.layout).code
  -- The message itself gives up its bytes once its packet has been drawn.
  local record = setmetatable({ layout = message.layout, data = message.data }, Message)
  if STATUS_CHANGES[code] then
    self:learn_statuses(record)
  elseif code == SCHEME then
    self.any, self.schemes[scheme_key(record)], self.statuses[record:value("token")] = true, record, nil
  elseif code == SIP and Terms.is_frequency(record:value("sip_frequency")) then
    local key = scheme_key(record)
    local sips, spelled, frequency = self.sips[key] or { on_offer = {} }, record:read("sip_frequency")
    if not sips[frequency] then table.insert(sips.on_offer, spelled) end
    self.any, self.sips[key], sips[frequency] = true, sips, record
  else
    return
  end
  self.terms, self.term_count = {}, 0
end

function Masters:terms_of(order)
  local key = term_bytes(order)
  local terms = self.terms[key]
  if terms then return terms end
  if self.term_count >= REMEMBERED_TERMS then self.terms, self.term_count = {}, 0 end
  local scheme = self.schemes[scheme_key(order)]
  local status = scheme and (self.statuses[scheme:value("token")] or scheme:value("security_status"))
  terms = Terms.new(order, scheme, status, self.sips[scheme_key(order)])
  self.terms[key], self.term_count = terms, self.term_count + 1
  return terms
end

local function allows(limit, value)
  if limit.kind == "at least" then return value >= limit.bound - 1e-9 end
  if limit.kind == "at most" then return value <= limit.bound + 1e-9 end
  local steps = math.abs(value / limit.bound)
  local off = math.min(steps % 1, 1 - steps % 1)
  return off ~= off or steps == math.huge or off <= 1e-9 + 1e-14 * steps
end

local function report(order, name, expected, predicts)
  if not order:has_finding_on(name) then
    order:report(findings.disagreement("session.master", order, name, expected, predicts))
  end
end

function Masters:check(order)
  local terms, fields, scales = self:terms_of(order), order.layout.by_name, SCALES[settings["nnf.amount-unit"]]
  for _, breach in ipairs(terms.breaches) do report(order, table.unpack(breach)) end
  for _, limit in ipairs(terms.limits) do
    local value = numbers.double(order.data, fields[limit.name].from)
    if value ~= 0 and not allows(limit, value / scales[1]) and not allows(limit, value / scales[2]) then
      local expected = ("%s %s, %s"):format(limit.kind, numbers.grouped(limit.bound), limit.about)
      report(order, limit.name, expected, limit.predicts)
    end
  end
  if terms.folio_length > 0 and #text.unterminated(order:raw(fields.folio_number)) > terms.folio_length then
    report(order, "folio_number", ("at most %d characters in this scheme"):format(terms.folio_length), 16461)
  end
  if terms.unlisted then
    order:doubt(findings.disagreement("session.master", order, table.unpack(terms.unlisted)), { 16528 })
  end
end

return Masters
