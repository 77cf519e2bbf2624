-- Run the plugin's modules on their own: lua drive.lua FOLDER < requests
-- Each line names a function below, then its arguments. Bytes are in hexadecimal.

package.path = ... .. "/?.lua;" .. package.path

local Connection = require("connection")
local calendar = require("calendar")
local checkers = require("checker")
local findings = require("findings")
local md5 = require("md5")
local numbers = require("numbers")
local protocols = require("protocols")
local summary = require("summary")
local text = require("text")

local function bytes(hex)
  return ((hex or ""):gsub("%x%x", function(pair) return string.char(tonumber(pair, 16)) end))
end

for name, setting in pairs(require("description").settings) do require("settings")[name] = setting.values[1] end

local answers, connections, histories = {}, {}, {}

function answers.md5(hex) print(text.hex(md5(bytes(hex)))) end
function answers.signed(hex) print(numbers.whole(numbers.signed(bytes(hex)))) end
function answers.unsigned(hex) print(numbers.whole(numbers.unsigned(bytes(hex)))) end
function answers.long(hex) print(numbers.long_text(bytes(hex))) end
function answers.double(hex) print(numbers.float_text(numbers.double(bytes(hex)))) end
function answers.grouped(hex) print(numbers.grouped(numbers.double(bytes(hex)))) end
function answers.scaled(digits, places) print(numbers.scaled_down(digits, tonumber(places))) end

function answers.date(day, month, year)
  local spelled, midnight = calendar.date(day, month, year)
  print(spelled and spelled .. " " .. numbers.whole(midnight) or "none")
end

-- Whether the message fitted a template, and the fields at fault.
function answers.judge(protocol, code, hex)
  local faults, template = checkers.of[protocols[protocol].by_code[tonumber(code)]]:faults(bytes(hex))
  local words = { template and "known" or "new" }
  for index, fault in ipairs(faults) do words[index + 1] = fault.field.name .. ":" .. fault.rule end
  print(table.concat(words, " "))
end

local function describe(message)
  local values = {}
  for _, field in ipairs(message.layout.fields) do values[#values + 1] = message:read(field.name) end
  print("message", message.frame, summary(message), text.printable(table.concat(values, "|")))
  for _, finding in ipairs(message.findings or {}) do
    print("finding", message.frame, finding.text, findings.help(finding, message))
  end
end

-- A segment of a connection that the capture has whole and in order.
function answers.segment(frame, time, client, is_reply, flags, sequence, hex)
  if not connections[client] then
    local first = { address = client:match("[^:]*"), port = 40001 }
    connections[client] = Connection.new(first, { address = "exchange", port = 9601 }, histories)
    connections[client].offered = true
  end
  local connection = connections[client]
  local half = connection[is_reply == "True" and 2 or 1]
  frame, time, flags, sequence = tonumber(frame), tonumber(time), tonumber(flags), tonumber(sequence)
  if numbers.has_bit(flags, 2) then
    connection:handshake(half, sequence, is_reply == "True" and half.peer.next)
  elseif hex then
    connection:receive(half, sequence, bytes(hex), 0, frame, time)
  elseif flags % 8 > 0 then
    connection:close(half, sequence, numbers.has_bit(flags, 4), time)
  end
  for _, message in ipairs(connection.conversation and connection.conversation:take_reading() or {}) do
    describe(message)
  end
end

for line in io.lines() do
  local words = {}
  for word in line:gmatch("%S+") do words[#words + 1] = word end
  answers[words[1]](table.unpack(words, 2))
end
