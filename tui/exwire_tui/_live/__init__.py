"""Tell a person what happens on a live capture."""
