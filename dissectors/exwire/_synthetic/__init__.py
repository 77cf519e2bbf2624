"""Invented traffic, for samples, tests and benchmarks."""
