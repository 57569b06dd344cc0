"""Spreading units of work over processes and machines."""
