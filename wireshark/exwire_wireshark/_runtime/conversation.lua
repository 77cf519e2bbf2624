-- The rules across messages that all session protocols share.
-- `state` is "before" the logon, "on", "after" the logoff, or "excused" when the capture cannot
-- tell or the fault has been reported.

local OrderBook = require("orders")
local Pending = require("pairing")
local cutter = require("cutter")
local findings = require("findings")
local masking = require("masking")
local report_refusal = require("refusals")
local tables = require("tables")

local ORDER_ROLES = { entry = true, modify = true, cancel = true }

local echo_key = cutter.new(function(layout)
  local request = layout.protocol.by_code[layout.request_code]
  return tables.extend({ layout.request_key }, cutter.fields(layout, request and request.echoes))
end)

local identity_bytes = cutter.new(function(layout)
  local names = {}
  for index, pair in ipairs(layout.protocol.identity) do names[index] = pair[1] end
  return cutter.fields(layout, names)
end)

local Conversation = tables.class()

function Conversation.new(protocol, class)
  local self = setmetatable({
    protocol = protocol, messages = 0, passwords = {}, state = "before", identity = {},
    -- Requests whose replies may be lost are `adrift`: they are paired only byte for byte.
    pending = Pending.new(), adrift = Pending.new(), orders = OrderBook.new(),
  }, class or Conversation)
  self:take_reading()
  return self
end

-- The messages since this was last asked.
function Conversation:take_reading()
  local reading = self.taken
  self.taken = { nil, conversation = self }
  return reading
end

function Conversation:await(key, request, time)
  request.awaited_since = time
  self.pending:add(key, request)
end

function Conversation:request(message, time)
  local layout = message.layout
  if message.trusted or layout.sender == "exchange" then
    if self.state ~= "on" then self.state = "excused" end
    -- `stray` is the client's last message that had no request's code.
    if layout.replies then self:await(message, message, time) else self.stray, message.awaited_since = message, time end
    if not message.suspect then self.last_request = layout end
    return
  end
  findings.report_field_faults(message)
  local role = layout.role
  if role ~= "entry" or self.state ~= "on" then self:follow_logon(message) end
  if role ~= "logon" then self:check_identity(message) end
  if role ~= "entry" and layout.order_key then self.orders:check(message) end
  self.last_request = layout
  if layout.replies then self:await(echo_key(message), message, time) end
end

function Conversation:reply(message, time)
  local layout = message.layout
  if message.trusted or layout.sender == "client" then return self:malformed_reply(message, time) end
  findings.report_field_faults(message)
  local role = layout.role
  if role == "notice" then return end
  self:pair(message, time)
  if self:refuses(message) then return end
  if role == "logon" then
    self:logged_on(message)
  elseif layout.order_key and role == "cancel" then
    self.orders:remove(message)
  elseif layout.order_key and ORDER_ROLES[role] then
    self.orders:confirm(message)
  elseif layout.order_key then
    self:downloaded_order(message)
  end
end

function Conversation:malformed_reply(reply, time)
  local layout = reply.layout
  if layout.sender == "client" or not layout.code then
    self:lost("exchange")
  elseif layout.role ~= "notice" then
    self:pair(reply, time)
    self.orders = OrderBook.new()
    if not self:refuses(reply) and layout.role == "logon" then self.state, self.identity = "excused", {} end
  end
end

-- Some of a side's messages are unknown: stop relying on whatever they could change.
function Conversation:lost(side)
  if side == "client" then
    self.requests_lost, self.stray = true, nil
    return
  end
  self.adrift:absorb(self.pending)
  self.orders, self.identity, self.download, self.pinged = OrderBook.new(), {}, nil, true
  if self.state ~= "on" then self.state = "excused" end
end

function Conversation:logged_on(reply)
  self.state, self.identity, self.right_identity = "on", {}, nil
  for _, pair in ipairs(self.protocol.identity) do
    local name, at_logon = pair[1], pair[2]
    local allowed, expected = {}, nil
    for _, source in ipairs({ reply, reply.request }) do
      local value = source:comparable(at_logon)
      if value ~= "" then allowed[value], expected = true, expected or source:shown(at_logon) .. ", as at logon" end
    end
    if expected then table.insert(self.identity, { name = name, allowed = allowed, expected = expected }) end
  end
end

-- A download says how an order stands, but not whether that is news.
function Conversation:downloaded_order(record)
  self.orders:remove(record)
end

function Conversation.may_differ_from_logon()
  return false
end

-- The request of a reply that repeats none byte for byte.
function Conversation:find_request(reply)
  return reply.layout.request_code and self:closest_request(reply, reply.layout.request_code)
end

function Conversation:closest_request(reply, code)
  return self.pending:take_closest(reply, code, self.requests_lost or self.adrift.count > 0)
end

function Conversation:pair(reply, time)
  local request
  if not reply.continues then
    local key = echo_key(reply)
    request = self.pending:take(key, reply) or self.adrift:take(key) or self:match(reply)
  end
  if request then
    if self.stray and request.number >= self.stray.number then self.stray = nil end
    reply.request, reply.latency = request, math.max(time - request.awaited_since, 0)
    request.awaited_since, request.answer = nil, reply
    if request.layout.role == "download" then self.download = request end
  elseif reply.layout.role == "record" then
    reply.request = self.download
  end
end

-- A refusal may answer a message that was no known request.
function Conversation:match(reply)
  local stray = self.stray
  if not stray or not self:is_refusal(reply) then return self:find_request(reply) end
  return stray:code() == reply:code() and stray or self:find_request(reply) or stray
end

function Conversation:is_refusal(reply)
  if reply.layout.refusal then return true end
  local status = reply:field(self.protocol.status_field)
  if not status or reply:raw(status) == status.success then return false end
  if reply:comparable(status.name) ~= "" then return true end
  status.success = reply:raw(status)
  return false
end

-- Report the reply if it is a refusal, and say whether it was.
function Conversation:refuses(reply)
  if not self:is_refusal(reply) then return false end
  if (reply.request or reply).layout.role == "logoff" and self.state == "after" then self.state = "on" end
  report_refusal(reply, self.requests_lost)
  return true
end

function Conversation:follow_logon(request)
  local role, state = request.layout.role, self.state
  if role == "logon" then
    masking.track_passwords(request)
  elseif role == "logoff" then
    self.state = state == "before" and "before" or "after"
  elseif role ~= "heartbeat" and (state == "before" or state == "after") then
    self.state = "excused"
    local when = state == "after" and "after the client logged off" or "before a successful logon"
    local text = ("%s was sent %s."):format(request.layout.name, when)
    request:report(findings.against_sender("session.order", request, text, "code"))
  end
end

function Conversation:check_identity(request)
  local sent, agrees = identity_bytes(request), true
  if sent == self.right_identity then return end
  for _, part in ipairs(self.identity) do
    local value = request:comparable(part.name)
    if value ~= "" and not part.allowed[value] then
      agrees = false
      if not request:has_finding_on(part.name) and not self:may_differ_from_logon(request, part.name) then
        return request:report(findings.disagreement("session.identity", request, part.name, part.expected))
      end
    end
  end
  if agrees then self.right_identity = sent end
end

return Conversation
