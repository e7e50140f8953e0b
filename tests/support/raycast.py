"""A ray caster that shares nothing with the renderer: no matrices, no clipping, no scan conversion.

Each camera gives a ray for a place in the picture, straight from the contract's words. A ray is
origin + t * direction in camera space, where t is the depth that the contract reports.
"""

import numpy as np

WIDTH, HEIGHT = 160, 120
NEAR, FAR = 2.5, 7.0
_RANGE = {"near": NEAR, "far": FAR}


def _lerp(low, high, share):
    return low + (high - low) * share


def _stack(x, y, z):
    return np.stack(np.broadcast_arrays(x, y, z), axis=-1).astype(float)


def _perspective(u, v):
    half = np.tan(np.radians(25))
    return _stack(0, 0, 0), _stack((2 * u - 1) * half * WIDTH / HEIGHT, (2 * v - 1) * half, -1)


def _frustum(u, v):
    return _stack(0, 0, 0), _stack(_lerp(-1, 2, u) / NEAR, _lerp(-1.5, 0.8, v) / NEAR, -1)


def _orthographic(u, v):
    return _stack((u - 0.5) * 4 * WIDTH / HEIGHT, (v - 0.5) * 4, 0), _stack(0, 0, -1)


def _oblique(u, v):
    # What lies d behind the target, 5 away, appears shifted by d * 0.5 toward 30 degrees.
    shift = 0.5 * np.array([np.cos(np.radians(30)), np.sin(np.radians(30)), 0])
    return _orthographic(u, v)[0] + 5 * shift, _stack(0, 0, -1) - shift


def _on_phigs_window(u, v):
    return _stack(_lerp(-1.5, 2, u), _lerp(-1, 1.5, v), -3)


_REFERENCE = np.array([0.4, -0.3, 1.0])
_PHIGS = {"type": "phigs", "window": [-1.5, 2, -1, 1.5], "reference_point": _REFERENCE.tolist(), "view_plane": -3}
_PHIGS |= {"front": 1 - NEAR, "back": 1 - FAR}


def _phigs_perspective(u, v):
    return _REFERENCE, (_on_phigs_window(u, v) - _REFERENCE) / 4


def _phigs_parallel(u, v):
    along = (_on_phigs_window(0.5, 0.5) - _REFERENCE) / 4
    return _on_phigs_window(u, v) - 4 * along, along


def _intrinsics(u, v):
    down = ((1 - v) * HEIGHT - 0.5 - 50) / 140
    return _stack(0, 0, 0), _stack((u * WIDTH - 0.5 - 90 - 12 * down) / 130, -down, -1)


def _vulkan_rows():
    focal = 1 / np.tan(np.radians(25))
    depth = [0, 0, FAR / (NEAR - FAR), NEAR * FAR / (NEAR - FAR)]
    return [[focal * HEIGHT / WIDTH, 0, 0, 0], [0, -focal, 0, 0], depth, [0, 0, -1, 0]]


PROJECTIONS = {
    "perspective": ({"fov_y": 50, **_RANGE}, _perspective),
    "frustum": ({"type": "frustum", "left": -1, "right": 2, "bottom": -1.5, "top": 0.8, **_RANGE}, _frustum),
    "orthographic": ({"type": "orthographic", "height": 4, **_RANGE}, _orthographic),
    "oblique": ({"type": "oblique", "height": 4, "angle": 30, **_RANGE}, _oblique),
    "phigs-perspective": (_PHIGS | {"kind": "perspective"}, _phigs_perspective),
    "phigs-parallel": (_PHIGS | {"kind": "parallel"}, _phigs_parallel),
    "intrinsics": ({"type": "intrinsics", "fx": 130, "fy": 140, "cx": 90, "cy": 50, "skew": 12, **_RANGE}, _intrinsics),
    "matrix": ({"type": "matrix", "rows": _vulkan_rows(), "depth_range": [0, 1], "flip_y": True}, _perspective),
}


class RandomScene:
    """Triangles that pierce one another, the near and far planes and the sides, seen from a random place."""

    def __init__(self, seed, projection="perspective", count=40, spread=0.9):
        random = np.random.default_rng(seed)
        self.triangles = random.uniform(-2, 2, (count, 1, 3)) + random.normal(0, spread, (count, 3, 3))
        back = random.normal(size=3)
        back /= np.linalg.norm(back)
        right = np.cross([0, 1, 0], back)
        right /= np.linalg.norm(right)
        self.eye, self.axes = 5 * back, np.array([right, np.cross(back, right), back])
        self.projection, self._rays = PROJECTIONS[projection]

    def request(self, **pipeline):
        mesh = {"vertices": self.triangles.reshape(-1, 3), "faces": np.arange(3 * len(self.triangles)).reshape(-1, 3)}
        return {
            "scene": {"objects": [{"mesh": mesh}]},
            "camera": {"position": self.eye, "target": [0, 0, 0], "projection": self.projection},
            "pipeline": pipeline,
            "image": {"width": WIDTH, "height": HEIGHT},
        }

    def rays(self, x=None, y=None):
        """In world space, through these places in the picture, or else through every pixel's centre."""
        if x is None:
            x, y = np.meshgrid(np.arange(WIDTH) + 0.5, np.arange(HEIGHT) + 0.5)
        origins, directions = np.broadcast_arrays(*self._rays(x / WIDTH, 1 - y / HEIGHT))
        return origins @ self.axes + self.eye, directions @ self.axes

    def cast(self, cull="none", clip_planes=()):
        """The nearest triangle at each pixel, or -1, and its depth."""
        origins, directions = self.rays()
        depths = []
        for corners in self.triangles:
            t, from_front = hit(origins, directions, corners)
            seen = (t >= NEAR) & (t <= FAR) & {"none": True, "back": from_front, "front": ~from_front}[cull]
            for plane in clip_planes:
                points = origins + np.where(seen, t, 0)[..., None] * directions
                seen &= (points - plane["point"]) @ plane["normal"] >= 0
            depths.append(np.where(seen, t, np.inf))
        depth = np.min(depths, axis=0)
        return np.where(np.isfinite(depth), np.argmin(depths, axis=0), -1), depth


def hit(origins, directions, corners):
    """Where rays meet a convex, flat polygon (inf for a miss), and whether they come from its front."""
    corners = np.asarray(corners, float)
    normal = np.cross(corners - corners[0], np.roll(corners, -1, axis=0) - corners[0]).sum(axis=0)
    approach = directions @ normal
    with np.errstate(all="ignore"):
        t = (corners[0] - origins) @ normal / approach
        points = origins + t[..., None] * directions
        inside = np.ones(t.shape, bool)
        for start, end in zip(corners, np.roll(corners, -1, axis=0), strict=True):
            inside &= (points - start) @ np.cross(normal, end - start) >= 0
    return np.where(inside, t, np.inf), approach < 0
