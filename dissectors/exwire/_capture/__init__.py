"""From capture files to ordered byte streams. Nothing here knows an exchange protocol."""
