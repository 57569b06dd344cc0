"""Independent draws from a file of any format."""

from collections.abc import Iterator

from .binary import npy_blocks, raw_blocks
from .formats import find_format
from .source import Block, Source
from .stream import Stream, opened
from .text import Table


def read_blocks(source: Source, dim: int | None = None) -> Iterator[Block]:
    """The source's draws in order and in constant memory, as blocks of shape ``(m,)``, or ``(m, dim)``.

    There is at least one block, and none is empty. Text gives float64; binary keeps its type. A fault in the
    file raises `InputError` when the reading reaches it.
    """
    with opened(source) as stream:
        yield from stream_blocks(stream, source, dim)


def stream_blocks(stream: Stream, source: Source, dim: int | None) -> Iterator[Block]:
    found = find_format(stream, source)
    if found == "text":
        return Table(stream, source, dim).blocks()
    return (npy_blocks if found == "npy" else raw_blocks)(stream, source, dim)
