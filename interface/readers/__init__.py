"""Draws from files and standard input."""
