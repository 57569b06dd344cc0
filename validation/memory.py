"""Keeping the allocator from handing each block's arrays back to the system."""

import numpy as np


def keep_blocks_in_heap() -> None:
    """Free one large array, which raises glibc's thresholds for mapping and trimming memory.

    Until that has happened, every temporary array of a block is faulted in afresh, and a loop over blocks can
    take twice as long. Elsewhere this does nothing.
    """
    np.empty(1 << 20)
