"""What XML, JSON and delimited text share: values found by name or column, and not by offset."""
