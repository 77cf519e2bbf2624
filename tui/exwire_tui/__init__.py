"""All that a person sees of exwire in a terminal. Nothing here is for programs to import."""
