-- NNF's own rules across messages: invitations, the downloads, and what the masters allow.
-- `credit` is the number of requests that the client may still send; nil once the capture cannot tell.

local Conversation = require("conversation")
local Masters = require("nnf_masters")
local findings = require("findings")
local frames = require("nnf_frames")
local protocols = require("protocols")
local tables = require("tables")

local NNF = protocols.nnf
local INVITATION, SIP_HEADER, SIP_RECORD, SIP_TRAILER, REPLAYED_MESSAGE = 15000, 1764, 1763, 1765, 7021
local DOWNLOADS = { 1600, 7300, 7000 }
local ORDERS_WITH_TERMS = { [2002] = true, [2040] = true }
local HEADER_USER = NNF.unknown.by_name.header_user_id
local DEALER = 0

local NnfConversation = tables.class(Conversation)

function NnfConversation.new()
  local self = Conversation.new(NNF, NnfConversation)
  self.credit, self.masters = 0, Masters.new()
  return self
end

-- Whether the client has already sent a sign-on or an order of the MFSS size.
function NnfConversation:spoke_mfss()
  local role = self.last_request and self.last_request.role
  return self.signed_on or role == "logon" or role == "entry"
end

function NnfConversation:request(message, time)
  if self.credit then self:spend_invitation(message) end
  Conversation.request(self, message, time)
  local layout = message.layout
  if message.trusted or layout.sender ~= "client" then
    self.download_due = nil
    return
  end
  if self.download_due then self:follow_downloads(message) end
  if message:raw(HEADER_USER) ~= "\0\0" then self:check_header_user(message) end
  if self.masters.any and ORDERS_WITH_TERMS[layout.code] then self.masters:check(message) end
end

function NnfConversation:reply(message, time)
  Conversation.reply(self, message, time)
  local layout = message.layout
  local tells = layout.role == "notice" or layout.role == "record"
  if not message.trusted then
    if tells or layout.code == SIP_HEADER then self:take_note(message) end
  elseif layout.code == INVITATION then
    self.credit = nil
  elseif tells then
    self.sip_records, self.masters = nil, Masters.new()
  end
end

function NnfConversation:lost(side)
  Conversation.lost(self, side)
  self.download_due = nil
  if side ~= "client" then self.credit, self.sip_records, self.masters = nil, nil, Masters.new() end
end

function NnfConversation:logged_on(reply)
  Conversation.logged_on(self, reply)
  self.signed_on = { user_id = reply:value("user_id"), user_type = reply:value("user_type") }
  -- A request that did not wait for this reply has been reported, and may have been a download.
  self.download_due = (not self.last_request or self.last_request.role == "logon") and 1 or nil
end

function NnfConversation:downloaded_order(record)
  local inner = record.layout.inner
  if not inner or inner.refusal or inner.sender == "client" or not record:is_empty("inner_error_code") then return end
  if inner.role == "cancel" then
    self.orders:remove(record)
  elseif inner.role ~= "notice" then
    self.orders:recall(record)
  end
end

-- A manager may act on the orders of the dealers under them.
function NnfConversation:may_differ_from_logon(request, name)
  return self.signed_on and self.signed_on.user_type ~= DEALER and name == "trader_id"
    and request.layout.role ~= "entry"
end

function NnfConversation:find_request(reply)
  if reply.layout == frames.ERROR_RESPONSE then
    local known = NNF.by_code[reply:code()]
    return self:closest_request(reply, known and known.request_code)
  end
  -- The exchange enters a SIP's later instalments by itself.
  if reply.layout.role == "entry" and (reply:value("sip_tranche_number") or 0) > 1 then return nil end
  return Conversation.find_request(self, reply)
end

function NnfConversation:spend_invitation(request)
  if self.credit > 0 then
    self.credit = self.credit - 1
  elseif not self.overdrawn then
    self.overdrawn = true
    local text = request.layout.name .. " was sent when no invitation was left."
    request:report(findings.against_sender("nnf.invitation", request, text, "code")).predicts = 16417
  end
end

function NnfConversation:follow_downloads(request)
  local layout, due = request.layout, self.download_due
  if layout.code == DOWNLOADS[due] then
    self.download_due = due < #DOWNLOADS and due + 1 or nil
  elseif layout.role == "logoff" then
    self.download_due = nil
  elseif layout.role ~= "logon" and not tables.contains({ table.unpack(DOWNLOADS, 1, due) }, layout.code) then
    self.download_due = nil
    local text = ("%s (%d) was sent while %d was still due after the sign-on."):format(
      layout.name, layout.code, DOWNLOADS[due])
    request:report(findings.against_sender("session.download-order", request, text, "code"))
  end
end

function NnfConversation:check_header_user(request)
  local user = self.signed_on and self.signed_on.user_id or 0
  if user == 0 or not self.identity[1] or request.layout.role == "logon" then return end
  local sent = request:value("header_user_id")
  if sent ~= user and sent ~= request:value("trader_id") and not request:has_finding_on("header_user_id") then
    local expected = ("zero or %d, the user who signed on"):format(user)
    request:report(findings.disagreement("field.reserved", request, "header_user_id", expected))
  end
end

function NnfConversation:take_note(message)
  local code, records = message.layout.code, self.sip_records
  if code == INVITATION then
    local count = message:value("invitation_count")
    if self.credit and count > 0 then self.credit, self.overdrawn = self.credit + count, false end
  elseif code == SIP_HEADER then
    self.sip_records = 0
  elseif code == SIP_RECORD then
    self.sip_records = records and records + 1
  elseif code == SIP_TRAILER then
    self.sip_records = nil
    if records and message:value("number_of_records") ~= records then
      local expected = records .. ", the records since the header"
      message:report(findings.disagreement("session.count", message, "number_of_records", expected))
    end
  elseif code ~= REPLAYED_MESSAGE then
    self.masters:learn(message)
  end
end

return NnfConversation
