-- What cutting one direction into messages needs in every protocol. A protocol adds `cut` and `flush`.
-- While `searching`, the start of the next message has yet to be found.

local tables = require("tables")

local Framer = tables.class()

function Framer.pair(class, conversation)
  local function framer(side, follow)
    return setmetatable({ conversation = conversation, side = side, follower = follow, buffer = "", fed = 0 }, class)
  end
  local client, exchange = framer("client", conversation.request), framer("exchange", conversation.reply)
  client.peer, exchange.peer = exchange, client
  return client, exchange
end

function Framer:feed(chunk, frame, time)
  self.buffer = self.buffer == "" and chunk or self.buffer .. chunk
  self.fed, self.frame, self.time = self.fed + #chunk, frame, time
  self:cut()
end

-- Take the buffer's first bytes, and drop the `ending` that follows them.
function Framer:consume(size, ending)
  local buffer = self.buffer
  self.position, self.buffer = self.fed - #buffer, buffer:sub(size + ending + 1)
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

function Framer:gap()
  self:lose_place()
  self:unseen()
end

return Framer
