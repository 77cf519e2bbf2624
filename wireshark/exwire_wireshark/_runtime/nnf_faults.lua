-- Say what is wrong with a frame, and name the mistake that reproduces its bytes.

local findings = require("findings")
local frames = require("nnf_frames")
local md5 = require("md5")
local measuring = require("nnf_measuring")
local numbers = require("numbers")
local tables = require("tables")
local text = require("text")

local PREFIX_SIZE, CHECKSUM = frames.PREFIX_SIZE, frames.CHECKSUM

local faults = {}

local function checksum_cause(frame, prefix, sent, right, previous)
  local zeros = ("\0"):rep(#sent)
  local spelled = text.hex(right):sub(1, #sent)
  if previous and sent == md5(previous:sub(PREFIX_SIZE + 1)) then return "previous-message" end
  if sent == spelled or sent == spelled:upper() then return "hex-text" end
  if sent == zeros then return "all-zero" end
  if sent == md5(frame:sub(1, CHECKSUM.offset) .. zeros .. frame:sub(prefix + 1)) then return "covers-whole-frame" end
end

-- `previous` is the sender's last frame.
function faults.checksum(message, prefix, previous)
  local frame = message.data
  local sent, right = frame:sub(CHECKSUM.from, prefix), frames.digest_of(frame:sub(prefix + 1))
  local cause = checksum_cause(frame, prefix, sent, right, previous)
  local words = ("The checksum is %s, but the message's MD5 is %s."):format(text.hex(sent:sub(1, 16)), text.hex(right))
  local finding = findings.against_sender("nnf.checksum", message, words, "checksum", cause)
  if prefix == measuring.HEX_PREFIX_SIZE and cause ~= "hex-text" then
    finding.text = "The checksum is 32 hexadecimal digits, where 16 raw bytes belong."
  end
  message.right_checksum = right
  return finding
end

local function length_fault(message, words, cause)
  return findings.against_sender("nnf.length", message, words, "length", cause)
end

local function stated_length(message)
  local stated = numbers.short_at(message.data, 0)
  return stated, stated > frames.LONGEST and "too-long" or nil
end

function faults.length(message, evidence, prefix)
  local size, stated, cause = #message.data, stated_length(message)
  if prefix == 0 then
    local finding = length_fault(message, "The message has no frame around it.")
    finding.advice = "Put the length, the sequence number and the MD5 before every message."
    return finding
  end
  if evidence == "none" then
    return length_fault(message, ("The length is %d, and the bytes after it are no NNF message."):format(stated), cause)
  end
  if stated == size then return cause and length_fault(message, ("The frame is %d bytes."):format(size), cause) end
  if stated + PREFIX_SIZE == size then cause = "excludes-prefix" end
  return length_fault(message, ("The length is %d, but the frame is %d bytes."):format(stated, size), cause)
end

function faults.unfinished(message)
  local stated, cause = stated_length(message)
  local sent = text.counted(#message.data, "byte")
  return length_fault(
    message, ("The length is %d, but the %s sent %s and no more."):format(stated, message.sender, sent), cause)
end

-- `swapped` names the fields that are right only when reversed.
function faults.byte_order(message, swapped)
  local words = ("The %s %s little-endian."):format(text.joined(swapped, "and"), #swapped == 1 and "is" or "are")
  return findings.against_sender("nnf.byte-order", message, words, swapped[1])
end

function faults.size(message)
  local older = tables.contains(message.layout.older_sizes or {}, #message.data)
  local finding = findings.size(message, "message_length", older and "older-revision" or nil, PREFIX_SIZE)
  finding.predicts = message.sender == "client" and 16424 or nil
  return finding
end

return faults
