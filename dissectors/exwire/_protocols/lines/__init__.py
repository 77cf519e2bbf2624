"""What BSE's two fixed-width text protocols share."""
