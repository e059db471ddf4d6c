"""Arrays as bytes and back, with no copy and nothing that could run code."""

import json
from collections.abc import Sequence

import numpy as np

ALIGNMENT = 32
Buffer = bytes | memoryview


def pack(arrays: Sequence[np.ndarray]) -> list[Buffer]:
    header = json.dumps([(array.dtype.str, array.shape) for array in arrays]).encode()
    parts: list[Buffer] = []
    contents: list[Buffer] = [len(header).to_bytes(8, "little"), header]
    contents += [np.ascontiguousarray(array).reshape(-1).view(np.uint8).data for array in arrays]
    for part in contents:
        parts += [part, bytes(-len(part) % ALIGNMENT)]
    return parts


def unpack(content: np.ndarray) -> list[np.ndarray]:
    """The arrays that `pack` wrote, as views of `content`, which is an array of bytes."""
    size = int.from_bytes(content[:8].tobytes(), "little")
    arrays, start = [], ALIGNMENT
    for kind, shape in json.loads(content[start : start + size].tobytes()):
        start += size + -size % ALIGNMENT
        size = np.dtype(kind).itemsize * int(np.prod(shape))
        arrays.append(content[start : start + size].view(kind).reshape(shape))
    return arrays
