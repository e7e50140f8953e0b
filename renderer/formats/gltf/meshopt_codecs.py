"""The kernels for meshopt's three bitstreams. Each returns whether the stream ended just where it should."""

from renderer.base.arrays import Array, Bytes
from renderer.base.jit import inline, kernel, subkernel

_GROUP = 16
_ALL_ZERO, _LITERAL = 2, 3
_WORD = 0xFFFFFFFF


@inline
def _byte(source: Bytes, at: int) -> int:
    """Reading past the end is harmless, and is found out when the stream should end."""
    return source[at] + 0 if at < len(source) else 0


@kernel
def unpack_attributes(source: Bytes, version: int, deltas: Bytes) -> bool:
    """Blocks of elements hold their first bytes, then their second bytes, and so on. `deltas` begins as zeros."""
    count, stride = deltas.shape
    block = min(8192 // stride & -_GROUP, 256)
    at = 1
    for first in range(0, count, block):
        end, controls = min(first + block, count), at
        at += version * stride // 4
        for column in range(stride):
            control = _byte(source, controls + column // 4) >> column % 4 * 2 & 3 if version else 0
            if control == _LITERAL:
                for row in range(first, end):
                    deltas[row, column] = _byte(source, at + row - first)
                at += end - first
            elif control != _ALL_ZERO:
                groups, header = (end - first + _GROUP - 1) // _GROUP, at
                at += (groups + 3) // 4
                for group in range(groups):
                    mode = _byte(source, header + group // 4) >> group % 4 * 2 & 3
                    bits = (1 << mode + control) >> 1 if version else (1 << mode) & 14
                    if bits:
                        at = _group(source, at, bits, deltas, first + group * _GROUP, column)
        if at > len(source):
            return False
    return at == len(source)


@subkernel
def _group(source: Bytes, first: int, bits: int, deltas: Bytes, row: int, column: int) -> int:
    """Sixteen values of so many bits. One that is all ones stands for a whole byte, which follows the group."""
    at, ones = first + 2 * bits, (1 << bits) - 1
    for place in range(_GROUP):
        shift = place % 8 if bits == 1 else 8 - bits - place * bits % 8
        value = _byte(source, first + place * bits // 8) >> shift & ones
        if value == ones and bits < 8:
            value = _byte(source, at)
            at += 1
        if row + place < len(deltas):
            deltas[row + place, column] = value
    return at


@subkernel
def _varint(source: Bytes, at: int) -> tuple[int, int]:
    value = 0
    for shift in range(0, 35, 7):
        byte = _byte(source, at)
        value |= (byte & 0x7F) << shift
        at += 1
        if byte < 0x80:
            break
    return value & _WORD, at


@inline
def _stepped(last: int, zigzag: int) -> int:
    return (last + (zigzag >> 1 ^ -(zigzag & 1))) & _WORD


@kernel
def unpack_indices(source: Bytes, indices: Array) -> bool:
    """Each is a step from one of two earlier indices."""
    at, even, odd = 1, 0, 0
    for place in range(len(indices)):
        value, at = _varint(source, at)
        if value & 1:
            indices[place] = odd = _stepped(odd, value >> 1)
        else:
            indices[place] = even = _stepped(even, value >> 1)
    return at == len(source) - 4


@kernel
def unpack_triangles(source: Bytes, indices: Array, edges: Array, vertices: Array) -> bool:
    """A byte for each triangle says which recent edge and vertices it shares. Those are kept in rings of 16."""
    table = len(source) - 16
    at = 1 + len(indices) // 3
    fresh = last = edge_count = vertex_count = 0
    for first in range(0, len(indices), 3):
        code = _byte(source, 1 + first // 3)
        high, low = code >> 4, code & 15
        shares_edge = high < 15
        # How each corner is found, in four bits: 0 is the next fresh vertex, and 15 one that is spelt out.
        if shares_edge:
            ways = low << 8
            for corner in range(2):
                indices[first + corner] = edges[edge_count - 1 - high & 15, corner]
        else:
            pair = _byte(source, table + low if low < 14 else at)
            at += low >= 14
            fresh = 0 if low >= 14 and pair == 0 else fresh
            ways = (15 if low == 15 else 0) | pair & 0xF0 | (pair & 15) << 8
        newest = vertex_count - shares_edge
        for corner in range(2 * shares_edge, 3):
            way = ways >> 4 * corner & 15
            is_recent = False
            if way == 0:
                index = fresh
                fresh += 1
            elif way == 15:
                step, at = _varint(source, at)
                index = last = _stepped(last, step)
            elif shares_edge and way >= 13:
                index = last = (last + 2 * way - 27) & _WORD
            else:
                index, is_recent = vertices[newest - way & 15], True
            indices[first + corner] = index
            ways |= (not is_recent) << 12 + corner
        for corner in range(3):
            if ways >> 12 + corner & 1:
                vertices[vertex_count & 15] = indices[first + corner]
                vertex_count += 1
            if corner or not shares_edge:
                edges[edge_count & 15, 0] = indices[first + (corner + 1) % 3]
                edges[edge_count & 15, 1] = indices[first + corner]
                edge_count += 1
    return at == table
