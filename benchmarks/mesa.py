"""The peer: Mesa's llvmpipe through EGL, with the least shader that draws the same picture."""

from functools import cache
from typing import Any

import moderngl
import numpy as np

COLOR = (0.8, 0.45, 0.3)
AMBIENT, SUN = 0.2, 0.8
TOWARD_SUN = (0.48, 0.6, 0.64)
FOV_Y, NEAR, FAR = 40, 0.5, 30

_VERTEX_SHADER = """#version 330
uniform mat4 clip_from_world;
in vec3 position, normal;
out vec3 surface_normal;
void main() { surface_normal = normal; gl_Position = clip_from_world * vec4(position, 1); }
"""
_FRAGMENT_SHADER = f"""#version 330
in vec3 surface_normal;
out vec4 pixel;
void main() {{
    float light = {AMBIENT} + {SUN} * max(dot(normalize(surface_normal), vec3{TOWARD_SUN}), 0.0);
    pixel = vec4(vec3{COLOR} * pow(light, 1.0 / 2.2), 1);
}}
"""


@cache
def context() -> Any:
    found = moderngl.create_context(standalone=True, backend="egl")
    if "llvmpipe" not in found.info["GL_RENDERER"]:
        raise RuntimeError("OpenGL is not llvmpipe here. Set LIBGL_ALWAYS_SOFTWARE=1.")
    found.enable(moderngl.DEPTH_TEST | moderngl.CULL_FACE)
    found.gc_mode = "auto"
    return found


class MesaScene:
    """One mesh, uploaded once and drawn in one call."""

    def __init__(self, mesh: dict[str, Any], size: tuple[int, int], samples: int) -> None:
        gl = context()
        self._size = size
        self._program = gl.program(vertex_shader=_VERTEX_SHADER, fragment_shader=_FRAGMENT_SHADER)
        corners = gl.buffer(np.hstack([mesh["vertices"], mesh["normals"]]).astype(np.float32))
        indices = gl.buffer(np.asarray(mesh["faces"], np.int32))
        self._mesh = gl.vertex_array(self._program, [(corners, "3f 3f", "position", "normal")], indices)
        self._target = gl.simple_framebuffer(size, samples=samples if samples > 1 else 0)
        self._resolved = gl.framebuffer(gl.renderbuffer(size)) if samples > 1 else self._target
        self._pixels = np.empty((size[1], size[0], 4), np.uint8)

    def draw(self, eye: Any, target: Any) -> Any:
        """(H, W, 4), top row first."""
        self._program["clip_from_world"].write(self._matrix(np.array(eye), np.array(target)).T.astype("f4").tobytes())
        self._target.use()
        self._target.clear(1, 1, 1, 1)
        self._mesh.render()
        if self._resolved is not self._target:
            context().copy_framebuffer(self._resolved, self._target)
        self._resolved.read_into(self._pixels, components=4)
        return self._pixels[::-1]

    def _matrix(self, eye: Any, target: Any) -> Any:
        x, y, z = back = (eye - target) / np.linalg.norm(eye - target)
        flat = np.hypot(x, z)
        axes = np.array([(z / flat, 0, -x / flat), (-x * y / flat, flat, -z * y / flat), back])
        view = np.eye(4)
        view[:3, :3], view[:3, 3] = axes, -axes @ eye
        focal = 1 / np.tan(np.radians(FOV_Y / 2))
        depth = [0, 0, (FAR + NEAR) / (NEAR - FAR), 2 * FAR * NEAR / (NEAR - FAR)]
        return (
            np.array([[focal * self._size[1] / self._size[0], 0, 0, 0], [0, focal, 0, 0], depth, [0, 0, -1, 0]]) @ view
        )
