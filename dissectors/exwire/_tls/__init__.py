"""TLS, decrypted by tshark."""
