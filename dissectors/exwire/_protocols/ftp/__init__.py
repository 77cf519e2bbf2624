"""FTP, as far as it carries the exchanges' files."""
