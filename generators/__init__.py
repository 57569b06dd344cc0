"""Targets, sampling methods and the registry."""
