-- Label the requests of iBBS over HTTP and of the MSE Holding API, and name the API's codes.
-- Wireshark's own dissector reads the HTTP, and `exwire check` judges it.

local description = require("description")
local registry = require("registry")

local http_field, stream_field = Field.new("http"), Field.new("tcp.stream")
local status_field = Field.new("http.response.code")
local target_field, body_field = Field.new("http.request.uri"), Field.new("http.file_data")
local API = description.mse_api

-- What the last request of each stream was, and by frame what each packet's message is or answers.
local last_requests, labels, last_read

local http = {}

function http.reset()
  last_requests, labels, last_read = {}, {}, 0
end

local function identify(target, body)
  local path, query = target:match("^([^?]*)%??(.*)$")
  if ("&" .. body):find("&OReq=", 1, true) or ("&" .. query):find("&OReq=", 1, true) then
    return { prefix = "ibbs_http", title = "iBBS", name = "Encrypted request" }
  end
  local segment = path:lower():match("([^/]*)/*$")
  -- Half the web has a /login.
  local is_common = segment == "login" or segment == "logout"
  if API.endpoints[segment] and (not is_common or body:lower():find('"membercode"', 1, true)) then
    return { prefix = API.prefix, title = "MSE", name = API.endpoints[segment] }
  end
end

-- Each code once, in the order of first use: an upload's reply has one for every record.
local function codes_in(body)
  local codes, seen = {}, {}
  for list in body:gmatch('[cC]ode"%s*:%s*(%b[])') do
    for digits in list:gmatch("%d+") do
      if not seen[digits] and #digits < 10 then table.insert(codes, tonumber(digits)) end
      seen[digits] = true
    end
  end
  return codes
end

local function classify()
  local stream, target, body = stream_field(), target_field(), body_field()
  if not stream then return nil end
  body = body and body.len > 0 and body.range:raw() or ""
  -- Later versions of Wireshark repeat the request's target in its response.
  if target and not status_field() then
    last_requests[stream.value] = identify(target.value, body)
    return last_requests[stream.value] and { request = last_requests[stream.value] }
  end
  local request = last_requests[stream.value]
  return request and body ~= "" and { request = request, codes = request.prefix == API.prefix and codes_in(body) or {} }
end

function http.label(pinfo, tree)
  if not http_field() then return end
  if pinfo.number > last_read then last_read, labels[pinfo.number] = pinfo.number, classify() end
  local label = labels[pinfo.number]
  if not label then return end
  local request, fields = label.request, registry.fields[label.request.prefix]
  local words = request.title .. ": " .. (label.codes and "reply to " .. request.name:lower() or request.name)
  local item = tree:add(registry.protos[request.prefix])
  item:add(label.codes and fields.reply_to or fields.request, request.name):set_generated()
  for _, code in ipairs(label.codes or {}) do
    item:add(fields.response_code, code):set_generated()
    words = ("%s, %d %s"):format(words, code, API.codes[code] or "(not listed)")
  end
  pinfo.cols.info:prepend("[" .. words .. "] ")
end

return http
