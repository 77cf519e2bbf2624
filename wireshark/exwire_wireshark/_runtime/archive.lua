-- Keep each packet's reading, for Wireshark may ask for any packet again.
-- A table for each message would cost a kilobyte, and the collector's time. So all go into one flat
-- list, where a message with nothing unusual about it gives way to its few facts once it is settled.

local Message = require("message")

-- A reading is its conversation, `unfinished` and the number of its messages, and then each message.
local READING_SIZE = 3
-- A message is itself, or these: layout, number, position or bytes, request's frame, answer's frame, latency.
local MESSAGE_SIZE = 6

local starts, slots, used, last_frame, last_reading

local archive = {}

function archive.reset()
  starts, slots, used, last_frame, last_reading = {}, {}, 0, nil, nil
end

function archive.keep(frame, reading)
  local at, count = used + 1, #reading
  starts[frame], last_frame, last_reading = at, frame, reading
  slots[at] = reading.conversation
  slots[at + 1] = reading.unfinished or false
  slots[at + 2] = count
  at = at + READING_SIZE
  for index = 1, count do
    local message = reading[index]
    slots[at] = message
    for each = at + 1, at + MESSAGE_SIZE - 1 do slots[each] = false end
    message.slot, at = message.frame == frame and at, at + MESSAGE_SIZE
  end
  used = at - 1
end

-- Nothing more will be learnt about this message.
function archive.settle(message)
  local at, layout = message.slot, message.layout
  if not at or message.findings or message.doubts or message.trusted or message.suspect or message.unverified
    or layout.sender ~= message.sender or message.conversation.undecided then
    return
  end
  slots[at], slots[at + 1], slots[at + 2] = layout, message.number, message.position or message.data
  if message.request then slots[at + 3], slots[at + 5] = message.request.frame, message.latency or false end
  if message.answer then slots[at + 4] = message.answer.frame end
  message.slot = false
end

local function restored(conversation, frame, layout, number, place, request_frame, answer_frame, latency)
  if getmetatable(layout) == Message then return layout end
  local is_bytes = type(place) == "string"
  return setmetatable({
    conversation = conversation, frame = frame, layout = layout, number = number, sender = layout.sender,
    size = layout.size, position = not is_bytes and place, data = is_bytes and place, latency = latency,
    request = request_frame and { frame = request_frame }, answer = answer_frame and { frame = answer_frame },
  }, Message)
end

function archive.reading(frame)
  if frame == last_frame then return last_reading end
  local at = starts[frame]
  if not at then return nil end
  local reading = { conversation = slots[at], unfinished = slots[at + 1] }
  for index = 1, slots[at + 2] do
    local first = at + READING_SIZE + (index - 1) * MESSAGE_SIZE
    reading[index] = restored(slots[at], frame, table.unpack(slots, first, first + MESSAGE_SIZE - 1))
  end
  return reading
end

return archive
