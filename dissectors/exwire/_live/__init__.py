"""Traffic that is read as it happens: interfaces, pipes, growing files and the tap."""
