"""Large arrays reach a worker as memory maps, on which each small operation is slow."""

import numpy as np


class PlainOnArrival:
    """When unpickled, it sees mapped attributes as plain arrays, without a copy."""

    def __setstate__(self, state: dict[str, object]) -> None:
        for name, value in state.items():
            is_mapped = isinstance(value, np.memmap)
            setattr(self, name, np.asarray(value) if is_mapped else value)
