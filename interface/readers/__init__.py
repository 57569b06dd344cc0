"""Draws from files and standard input."""

from .blocks import read_blocks
from .chains import read_chains
from .source import Block, Source

__all__ = ["Block", "Source", "read_blocks", "read_chains"]
