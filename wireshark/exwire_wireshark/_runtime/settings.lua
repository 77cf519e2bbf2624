-- What the user has chosen. Wireshark's preferences are copied here whenever they change.

local description = require("description")

local settings = { reveal = false }

for name, setting in pairs(description.settings) do settings[name] = setting.values[1] end

return settings
