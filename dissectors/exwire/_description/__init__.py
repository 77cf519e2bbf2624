"""The vocabulary in which a protocol is described: fields, layouts, predicates and rules."""
