"""Invented districts with years of history, for a first look and for benchmarks."""
