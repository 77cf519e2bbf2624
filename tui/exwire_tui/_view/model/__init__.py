"""What the app shows, with no knowledge of the terminal."""
