"""Draw results as text, JSON, JUnit and CSV."""
