"""The harness: tallies, checks, timing and results."""
