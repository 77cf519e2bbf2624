-- What Lua 5.2 and 5.4 have in common, and Wireshark's additions.
std = "lua52"
max_line_length = 120
read_globals = {
  "ByteArray", "DESEGMENT_ONE_MORE_SEGMENT", "Dissector", "DissectorTable", "Field", "Int64", "NSTime", "Pref", "Proto",
  "ProtoExpert", "ProtoField", "Struct", "base", "bit", "expert", "frametype", "ftypes",
  "register_postdissector", "rex_pcre2", "set_plugin_info", "string.pack", "string.unpack",
}
