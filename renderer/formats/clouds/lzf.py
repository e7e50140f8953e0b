"""LZF, the compression of PCD files."""

from renderer.base.arrays import Bytes
from renderer.base.jit import kernel


@kernel
def decompress(packed: Bytes, plain: Bytes) -> bool:
    """A byte under 32 counts literal bytes. Any other begins a reference to earlier output."""
    at = done = 0
    while at + 1 < len(packed):
        control = packed[at] + 0
        at += 1
        if control < 32:
            length = control + 1
            if at + length > len(packed) or done + length > len(plain):
                return False
            for step in range(length):
                plain[done + step] = packed[at + step]
            at += length
        else:
            length = (control >> 5) + 2
            if length == 9:
                length += packed[at]
                at += 1
            if at == len(packed):
                return False
            back = ((control & 31) << 8) + packed[at] + 1
            at += 1
            if back > done or done + length > len(plain):
                return False
            for step in range(length):
                plain[done + step] = plain[done + step - back]
        done += length
    return done == len(plain)
