"""From byte streams to messages, findings and verdicts. Nothing here does I/O."""
