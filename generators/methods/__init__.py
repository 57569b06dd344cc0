"""Sampling methods for independent draws, one algorithm per file."""
