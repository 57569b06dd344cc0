"""The checks. Each is a function from evidence to a finding."""
