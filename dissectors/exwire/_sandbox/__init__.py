"""A local stand-in for an exchange. The engine judges each request, and a desk answers it."""
