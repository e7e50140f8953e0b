"""A thread's memory for shading a band of a tile.

A fragment is the part of one pixel that shows one figure. Those of one material are shaded side by side, a batch at a
time, so that even the fragments of tiny triangles fill whole lanes.
"""

import numpy as np

from renderer.base.arrays import Singles
from renderer.base.jit import inline
from renderer.base.lanes import LANES, Quad, load, store
from renderer.base.scratch import aligned_zeros, per_thread
from renderer.scene.lights import MOST_SHADOWS
from renderer.shading.triples import Triple

# The rows of `values`. First come the varyings, four rows each. Only those that a picture needs are filled.
# The normal, not of unit length; and 1/w, by which the other varyings are divided.
NORMAL, OVER_W = 0, 3
# The true position; and the one to light, where that is the centre of its face.
POSITION, CENTER = 4, 8
# u and v in each of two sets.
UV = 12
# A prelit colour in full shadow.
SHADOWED = 16
# The triangle's own normal, and the directions of its normal map's right and up.
FACE_NORMAL, TANGENT, BITANGENT = 20, 24, 28
# The colour, which becomes the light that leaves; and how much the fragment hides what is behind it.
COLOR, COVER = 32, 35
_VARYINGS = 9
# What fog leaves of its alpha; and in three rows, the share of the light from behind that glass lets through.
ALPHA, FILTER = 36, 37
# Where it is shaded, in pixels from the tile's corner.
X, Y = 40, 41
# What maps say of it. GLOW is three rows and TEXEL, the result of the last lookup, four.
METALLIC, ROUGHNESS, OCCLUSION, GLOW, TEXEL = 42, 43, 44, 45, 48
# How UV changes from one column to the next, and from one row to the next.
UV_ACROSS, UV_DOWN = 52, 56
# While it is lit, three rows each: the direction toward the viewer; the light that is scattered; and the light that is
# mirrored, with the colour seen head on and with that seen at a grazing angle.
VIEW, DIFFUSE, HEAD_ON, GRAZING = 60, 63, 66, 69
# While it is looked up in a texture: see `sampling`. The last two are two rows each.
TAPS, DETAIL, FIRST_TAP, TAP_STEP = 60, 61, 62, 64
# For each lamp that casts shadows, the share of its light that arrives.
UNSHADOWED = 72

# Both are small enough to stay in the first-level cache.
BATCH_SIZE, TRIANGLES_AT_A_TIME = 256, 64
# A tile is shaded in bands of at most so many samples.
BAND_SAMPLES = 8192
_ROOM = BAND_SAMPLES + 3 * LANES
# A varying's plane is three quads: its change across, its change down, and its value at the tile's corner.
PLANE = 12

BATCH = np.dtype(
    [
        ("values", np.float32, (UNSHADOWED + MOST_SHADOWS, BATCH_SIZE + LANES)),
        ("slots", np.int32, BATCH_SIZE + LANES),  # for each fragment of the batch, that of its figure
        ("picked", np.int32, BATCH_SIZE + 2 * LANES),  # which of the band's fragments those are, unless consecutive
        # The band: see `fragments`.
        ("samples", np.int32, _ROOM),
        ("places", np.int32, _ROOM),
        ("codes", np.int32, _ROOM),
        ("packets", np.int32, _ROOM),
        ("packet_ends", np.int32, _ROOM // LANES + 5),
        ("fragment_materials", np.int32, _ROOM),
        ("shaded", np.float32, (FILTER + 3 - COLOR, _ROOM)),  # the rows from COLOR on, for every fragment
        # Each figure that shows in the band has a slot.
        ("slot_sources", np.int32, _ROOM),
        ("slot_materials", np.int32, _ROOM),
        ("planes", np.float32, (_VARYINGS, _ROOM, PLANE)),
        # The triangles that are being set up: see `planes`.
        ("triangles", np.int32, TRIANGLES_AT_A_TIME),
        ("weights", np.float32, (10, TRIANGLES_AT_A_TIME)),
        ("first_slot", np.int64),
        ("triangle_count", np.int64),
        ("left", np.int64),  # the tile's corner
        ("top", np.int64),
        ("first_row", np.int64),  # of the band, in the tile
        ("groups", np.int64),
        ("fragment_count", np.int64),
        ("place_count", np.int64),  # these four are the tile's
        ("sources", np.int64),
        ("marks", np.int64),
        ("room", np.int64),
        ("size", np.int64),  # of the batch
        ("material", np.int64),
        ("map", np.int64),  # the one to look up,
        ("footprint", np.float64, 3),  # for a square so far right of and below each fragment, and so many pixels wide
    ],
    align=True,
)

batch_memory = per_thread(lambda: aligned_zeros((1,), BATCH))


@inline
def load_triple(values: Singles, row: int, at: int) -> Triple:
    return load(values, row, at), load(values, row + 1, at), load(values, row + 2, at)


@inline
def store_triple(values: Singles, row: int, at: int, triple: Triple) -> None:
    store(values, row, at, triple[0])
    store(values, row + 1, at, triple[1])
    store(values, row + 2, at, triple[2])


@inline
def store_quad(values: Singles, row: int, at: int, quad: Quad) -> None:
    store_triple(values, row, at, (quad[0], quad[1], quad[2]))
    store(values, row + 3, at, quad[3])
