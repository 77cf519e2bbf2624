-- Requests that await their replies, however many are in flight and in whatever order.

local description = require("description")
local tables = require("tables")

-- How many waiting requests a reply is compared with when none matches it byte for byte.
local CANDIDATES = 64

local Pending = tables.class()

function Pending.new()
  -- `waiting` is keyed by the request's code and the bytes that a reply will repeat.
  return setmetatable({ waiting = {}, count = 0 }, Pending)
end

function Pending:add(key, request)
  if self.count >= description.limits.pending_requests then self:forget_older_half() end
  local twins = self.waiting[key]
  if twins then twins[#twins + 1] = request else self.waiting[key] = { request } end
  self.count = self.count + 1
end

-- 1 if a fault of the request predicts the reply's error code, else 0.
local function foresaw(request, reply)
  for _, finding in ipairs(request.findings or {}) do
    if finding.predicts and finding.predicts == reply:value(reply.layout.protocol.status_field) then return 1 end
  end
  return 0
end

local function likeliest(twins, reply)
  local count, repeated, best, best_score = math.min(#twins, CANDIDATES), {}, 1, 0
  for index = 1, count do
    for _, finding in ipairs(twins[index].findings or {}) do
      if reply.layout.by_name[finding.field] then repeated[finding.field] = reply:comparable(finding.field) end
    end
  end
  for index = 1, count do
    local score = foresaw(twins[index], reply) * #reply.layout.fields
    for name, value in pairs(repeated) do
      if twins[index]:comparable(name) == value then score = score + 1 end
    end
    if score > best_score then best, best_score = index, score end
  end
  return best
end

-- The oldest with this key, unless the faults of one tell which the reply is for.
function Pending:take(key, reply)
  local twins = self.waiting[key]
  if not twins then return nil end
  self.count = self.count - 1
  if #twins > 1 then return table.remove(twins, reply and likeliest(twins, reply) or 1) end
  self.waiting[key] = nil
  return twins[1]
end

-- The keys of the requests with this code, or with any, the oldest first.
function Pending:keys(code)
  local keys, waiting = {}, self.waiting
  for key, twins in pairs(waiting) do
    if not code or twins[1].layout.code == code then keys[#keys + 1] = key end
  end
  table.sort(keys, function(first, second) return waiting[first][1].number < waiting[second][1].number end)
  return keys
end

function Pending:forget_older_half()
  local keys = self:keys()
  for index = 1, math.ceil(#keys / 2) do
    self.count, self.waiting[keys[index]] = self.count - #self.waiting[keys[index]], nil
  end
end

-- How well the echoed fields agree, or nil if they rule the request out.
local function agreement(request, reply, exact)
  local score = foresaw(request, reply)
  for index, name in ipairs(request.layout.echoes or {}) do
    local sent, echoed = request:comparable(name), reply:comparable(name)
    if sent ~= "" and echoed ~= "" then
      if sent ~= echoed and (exact or index == 1) then return nil end
      score = score + (sent == echoed and 1 or -1)
    end
  end
  return score
end

-- The oldest request that agrees most with the reply. With `exact`, the true one may be lost.
function Pending:take_closest(reply, code, exact)
  local keys, best_key, best_score = self:keys(code), nil, -math.huge
  for index = 1, math.min(#keys, CANDIDATES) do
    local score = agreement(self.waiting[keys[index]][1], reply, exact)
    if score and score > best_score then best_key, best_score = keys[index], score end
  end
  return best_key and self:take(best_key, reply)
end

function Pending:absorb(other)
  for key, twins in pairs(other.waiting) do
    for _, request in ipairs(twins) do self:add(key, request) end
  end
  other.waiting, other.count = {}, 0
end

return Pending
