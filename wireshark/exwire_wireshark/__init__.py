"""exwire's link to Wireshark."""
