"""The lists of choices that options and the client name too. Importing them loads nothing else."""

from typing import Literal

Buffer = Literal["color", "depth", "normal", "object_id", "face_id", "position", "object_position", "part_id"]
USUAL_BUFFERS: tuple[Buffer, ...] = ("color", "depth", "normal", "object_id", "face_id")
Format = Literal["png", "jpeg", "webp", "svg", "npy", "npz", "png16"]
HiddenEdges = Literal["none", "dashed", "faint"]
Sheet = Literal["third_angle", "first_angle"]
Style = Literal["solid", "edges", "wireframe", "hidden_line", "points"]
Shading = Literal["phong", "gouraud", "flat", "unlit"]
Visibility = Literal["zbuffer", "painter", "newell", "bsp", "warnock", "none"]
OrbitName = Literal["front", "back", "left", "right", "top", "bottom", "isometric"]
Packing = Literal["zip", "apng", "gif", "webp", "sheet"]
Stage = Literal[
    "matrices",
    "world-space",
    "camera-space",
    "screen-space",
    "clipped",
    "culled",
    "draw-order",
    "warnock",
    "raster",
    "pixel",
]
