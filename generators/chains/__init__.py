"""Markov chain samplers, and the tools that go with them."""
