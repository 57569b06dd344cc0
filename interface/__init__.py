"""Validate and benchmark random variate generators."""
