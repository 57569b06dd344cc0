"""Saved results as Markdown, plots, CSV and JUnit. Nothing here draws."""
