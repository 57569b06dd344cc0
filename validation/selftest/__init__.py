"""Measuring the harness itself: what it catches, and how often it cries wolf."""
