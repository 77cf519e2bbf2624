"""The Holding Statement API of the Metropolitan Stock Exchange, version 0.1.2."""
