"""Make a copy of a capture that is safe to send to someone."""
