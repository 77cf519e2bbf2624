-- What the scheme and SIP masters ask of an order.
-- A breach is { field, what it must be, the error code that it should earn }.

local numbers = require("numbers")
local tables = require("tables")
local text = require("text")

local SUSPENDED = 3
local INSTALMENTS_A_MONTH = { 5, 1, 1 / 3, 1 / 6, 1 / 12 }
local WAYS, KINDS = { Y = "depository", N = "physical" }, { "fresh", "additional" }
local SCHEME_CODES = {
  { "category_code", 16466 }, { "amc_code", 16465 }, { "amc_scheme_code", 16467 }, { "rt_agent_code", 16456 },
  { "rt_scheme_code", 16468 },
}
local ONLY_DEPOSITORY = { N = "NSDL", C = "CDSL" }

local function figure(record, name)
  return record:value(name) or 0
end

local function has_flag(scheme, name)
  for _, flag in ipairs(scheme.layout.by_name.scheme_flags.bits) do
    if flag.name == name then return numbers.has_bit(figure(scheme, "scheme_flags"), flag.mask) end
  end
end

local Terms = tables.class()

-- All the fields of an order that decide its terms.
Terms.FIELDS = {
  "sip_frequency", "sip_period", "sip_month", "sip_day", "symbol", "series", "category_code", "amc_code",
  "amc_scheme_code", "rt_agent_code", "rt_scheme_code", "buy_sell", "purchase_type", "depository_settlement",
  "depository_code", "sip_flag", "bypass_minimum_redemption",
}

function Terms:breach(...)
  table.insert(self.breaches, { ... })
end

function Terms:limit(name, kind, bound, predicts, about)
  if bound > 0 then
    table.insert(self.limits, { name = name, kind = kind, bound = bound, predicts = predicts, about = about })
  end
end

local function multiple_code(order)
  return order:value("depository_settlement") == "Y" and 16521 or 16519
end

function Terms:add_scheme_breaches(order, scheme, status)
  if scheme:value("delete_flag") == "Y" then
    self:breach("symbol", "a scheme that the master has not deleted", 16012)
  elseif status == SUSPENDED then
    self:breach("symbol", "a scheme that is not suspended", 16330)
  elseif figure(scheme, "spot_eligibility") == 0 then
    self:breach("symbol", "a scheme that is eligible in the spot market", 16387)
  end
  for _, pair in ipairs(SCHEME_CODES) do
    local listed = scheme:value(pair[1]):upper()
    if listed ~= "" and listed ~= order:value(pair[1]):upper() then
      self:breach(pair[1], text.quoted(listed) .. ", as in the scheme master", pair[2])
    end
  end
  local settlement, only = order:value("depository_settlement"), ONLY_DEPOSITORY[scheme:value("scheme_depository")]
  local mandatory, allowed = has_flag(scheme, "depository_mandatory"), has_flag(scheme, "allow_depository")
  if settlement == "N" and mandatory and not allowed then
    self:breach("depository_settlement", "Y, as the scheme is held in depositories only")
  elseif settlement == "Y" and not (mandatory or allowed) then
    self:breach("depository_settlement", "N, as the scheme is physical only")
  elseif settlement == "Y" and only and order:value("depository_code") ~= only then
    self:breach("depository_code", only .. ", the scheme's only depository")
  end
  if order:value("sip_flag") == "S" and scheme:value("sip_eligibility") == "N" then
    self:breach("sip_flag", "N, as the scheme takes no SIPs", 16518)
  end
end

function Terms:add_scheme_limits(order, scheme)
  local way, kind = WAYS[order:value("depository_settlement")], KINDS[order:value("purchase_type")]
  local side, about = order:value("buy_sell"), "as the scheme master says"
  local function limit(name, relation, source, predicts)
    self:limit(name, relation, figure(scheme, source:format(way, kind)), predicts, about)
  end
  if way and kind and side == 1 then
    limit("amount", "at least", "min_%s_%s_amount", 16459)
    limit("amount", "at most", "max_%s_%s_amount", 16459)
    limit("amount", "a multiple of", "%s_amount_multiple", multiple_code(order))
  elseif way and side == 2 then
    limit("quantity", "at most", "max_%s_redemption_quantity", 16462)
    local decimals = figure(scheme, "quantity_decimals")
    if decimals >= 0 and decimals <= 6 then self:limit("quantity", "a multiple of", 10 ^ -decimals, 16462, about) end
    if way == "physical" then limit("amount", "at most", "max_%s_redemption_amount", 16463) end
    if order:value("bypass_minimum_redemption") ~= "Y" then
      limit("quantity", "at least", "min_%s_redemption_quantity")
      if way == "physical" then limit("amount", "at least", "min_%s_redemption_amount") end
    end
  end
end

function Terms:add_sip_breaches(order, sip)
  if sip:value("frequency_eligibility") == "N" or sip:value("delete_flag") == "Y" then
    return self:breach("sip_frequency", "one that the SIP master offers", 16528)
  end
  local function require_on_offer(name, predicts)
    local on_offer = {}
    for member in sip:value(name .. "s"):gmatch("%d+") do table.insert(on_offer, member) end
    if on_offer[1] and not tables.contains(on_offer, (order:read(name))) then
      self:breach(name, text.joined(on_offer, "or") .. ", as in the SIP master", predicts)
    end
  end
  require_on_offer("sip_period", 16526)
  if figure(sip, "sip_frequency") > 2 then require_on_offer("sip_month", 16527) end
  require_on_offer("sip_day", 16529)
end

function Terms:add_sip_limits(order, sip)
  local about = "as the SIP master says"
  self:limit("amount", "at least", figure(sip, "sip_minimum_amount"), 16530, about)
  self:limit("amount", "at most", figure(sip, "sip_maximum_amount"), 16531, about)
  self:limit("amount", "a multiple of", figure(sip, "sip_amount_multiple"), multiple_code(order), about)
  local months, total = order:value("sip_period"), figure(sip, "sip_minimum_total")
  if months > 0 then
    -- The most instalments that the period can hold, counting one on the day of registration.
    local instalments = math.ceil(months * INSTALMENTS_A_MONTH[sip:value("sip_frequency")]) + 1
    about = "to reach the SIP's minimum total of " .. numbers.grouped(total)
    self:limit("amount", "at least", total / instalments, 16532, about)
  end
end

function Terms.is_frequency(number)
  return INSTALMENTS_A_MONTH[number] ~= nil
end

-- `sips` holds the scheme's SIP masters by frequency, and `on_offer` those frequencies in order.
function Terms.new(order, scheme, status, sips)
  local self = setmetatable({ breaches = {}, limits = {}, folio_length = 0 }, Terms)
  local is_sip = order:value("sip_flag") == "S"
  if scheme then
    self:add_scheme_breaches(order, scheme, status)
    if not is_sip then self:add_scheme_limits(order, scheme) end
    self.folio_length = figure(scheme, "folio_length")
  end
  local sip = is_sip and sips and sips[order:value("sip_frequency")]
  if sip then
    self:add_sip_breaches(order, sip)
    self:add_sip_limits(order, sip)
  elseif is_sip and sips then
    -- The frequency may only be missing from a partial download.
    self.unlisted = { "sip_frequency", text.joined(sips.on_offer, "or") .. ", as in the SIP master", 16528 }
  end
  return self
end

return Terms
