-- What cutting one direction into messages needs in every protocol. A protocol adds `cut` and `flush`.
-- While `searching`, the start of the next message has yet to be found.

local tables = require("tables")

local Framer = tables.class()

function Framer.pair(class, conversation)
  local function framer(side, follow)
    return setmetatable({ conversation = conversation, side = side, follower = follow, buffer = "" }, class)
  end
  local client, exchange = framer("client", conversation.request), framer("exchange", conversation.reply)
  client.peer, exchange.peer = exchange, client
  return client, exchange
end

function Framer:feed(chunk, frame, time)
  -- A message is complete only with the last of its packets to arrive.
  local is_early = self.buffer ~= "" and frame < self.frame
  if not is_early then self.frame, self.time = frame, time end
  local buffer = self.buffer == "" and chunk or self.buffer .. chunk
  self.buffer = buffer
  self:cut()
  if is_early and #self.buffer < #buffer then self.frame, self.time = frame, time end
end

-- Take the buffer's first bytes, and drop the `ending` that follows them.
function Framer:consume(size, ending)
  local buffer = self.buffer
  self.buffer = buffer:sub(size + ending + 1)
  return size == #buffer and buffer or buffer:sub(1, size)
end

function Framer:follow(message)
  self.follower(self.conversation, message, self.time)
end

function Framer:lose_place()
  self.buffer, self.searching = "", true
end

-- Bytes were sent that the capture has not shown, at least not yet.
function Framer:unseen()
  self.conversation:lost(self.side)
end

-- The capture has the two directions in the wrong order here.
function Framer:out_of_turn()
  self:unseen()
  self.peer:unseen()
end

function Framer:gap()
  self:lose_place()
  self:unseen()
end

return Framer
