"""Fields that a request sets to no effect, because of what its other fields say.

These are warnings and not errors, so that one document can go through every style and algorithm unedited.
"""

from collections.abc import Iterator

from renderer.scene.camera import Camera
from renderer.scene.choices import Format
from renderer.scene.frames import FramesRequest
from renderer.scene.projection import Orthographic
from renderer.scene.request import RenderRequest
from renderer.stages.lens import given_shape


def idle_fields(request: RenderRequest, file_format: Format | None) -> Iterator[str]:
    """`file_format` is None where the answer is no picture."""
    camera, options, image = request.camera, request.pipeline, request.image
    turns = isinstance(request, FramesRequest) and request.turntable
    uses_up = turns or request.scene.ground_shadow or request.scene.environment
    if camera.given_matrix and camera.up != (0, 1, 0) and not uses_up:
        yield _idle("camera.up", f"{'pose' if camera.pose else 'view_matrix'} already says which way is up")
    if options.painter_key != "farthest" and options.visibility != "painter":
        yield _idle("pipeline.painter_key", 'it is for the visibility "painter"')
    if options.edge_angle is not None and options.style in ("solid", "points"):
        yield _idle("pipeline.edge_angle", f'the style "{options.style}" draws no edges')
    if options.edge_color and options.style == "solid":
        yield _idle("pipeline.edge_color", 'the style "solid" draws no edges')
    if options.line_algorithm == "dda" and _has_smooth_lines(request, file_format):
        yield _idle("pipeline.line_algorithm", "it is for pixels at one sample each. See image.samples")
    if request.scene.lights and options.shading == "unlit":
        yield _idle("scene.lights", 'the shading is "unlit"')
    if options.ambient_occlusion and not options.lights_each_pixel:
        yield _idle("pipeline.ambient_occlusion", 'it is for faces that are drawn with "phong" or "flat" shading')
    if options.shade_points and options.shading == "unlit":
        yield _idle("pipeline.shade_points", 'the shading is "unlit"')
    if request.scene.ground_shadow and not options.shows_faces:
        yield _idle("scene.ground_shadow", f'the style "{options.style}" shows no faces')
    if request.scene.environment and not request.scene.environment.visible and options.shading == "unlit":
        yield _idle("scene.environment", 'the shading is "unlit"')
    if image.samples > 4 and file_format == "svg":
        yield _idle("image.samples", "an SVG has no pixels")
    if image.buffer != "color" and file_format == "npz":
        yield _idle("image.buffer", "an npz holds image.buffers. Ask for npy to get one")
    if image.buffers and file_format not in (None, "npz"):
        yield _idle("image.buffers", 'it is for the format "npz"')
    if image.depth_unit != 0.001 and file_format and (file_format, image.buffer) != ("png16", "depth"):
        yield _idle("image.depth_unit", 'it is for the buffer "depth" in the format "png16"')
    if image.quality and file_format not in (None, "jpeg", "webp") and not isinstance(request, FramesRequest):
        yield _idle("image.quality", "it is for jpeg and webp")
    if image.fit == "contain" and not given_shape(camera.projection):
        yield _idle("image.fit", "the projection gives no window")
    if image.pixel_aspect != 1 and _has_fixed_shape(request):
        yield _idle("image.pixel_aspect", "the projection already sets both the width and the height of the view")
    yield from _idle_in_drawings(request, file_format)


def _idle_in_drawings(request: RenderRequest, file_format: Format | None) -> Iterator[str]:
    camera, options, image = request.camera, request.pipeline, request.image
    if options.caps and not options.has_caps:
        reason = 'the style "points" draws no faces' if options.style == "points" else "nothing is cut. See clip_planes"
        yield _idle("pipeline.caps", reason)
    if options.cap_color and not (options.has_caps and options.style in ("solid", "edges")):
        yield _idle("pipeline.cap_color", 'it needs caps, and the style "solid" or "edges"')
    if options.hidden_edges != "none" and not options.draws_hidden_edges:
        yield _idle("pipeline.hidden_edges", 'it needs the style "edges" or "hidden_line", and an exact visibility')
    if options.silhouette_width and not (options.draws_edges and file_format in (None, "svg")):
        yield _idle("pipeline.silhouette_width", "it is for the edges of a style, in an SVG")
    if image.millimeters_per_unit and file_format not in (None, "svg"):
        yield _idle("image.millimeters_per_unit", "only an SVG has a size on paper")
    if image.sheet and file_format:
        unused = [name for name in camera.given(*type(camera).model_fields) if name not in ("up", "orbit")]
        for name in unused:
            if getattr(camera, name) not in (getattr(Camera(), name), Orthographic(type="orthographic")):
                yield _idle(f"camera.{name}", "a sheet takes only up from the camera, and orbit for its fourth view")


def idle_in_frames(request: FramesRequest, packing: str) -> Iterator[str]:
    image, is_animation = request.image, packing not in ("zip", "sheet")
    if request.cameras and request.camera != Camera():
        yield _idle("camera", "each of cameras takes its place")
    if request.fps != FramesRequest.model_fields["fps"].default and not is_animation:
        yield _idle("fps", f"a {packing} does not play. Ask for ?as=apng, gif or webp")
    if request.columns and packing != "sheet":
        yield _idle("columns", "it is for ?as=sheet")
    if image.palette and packing in ("apng", "webp"):
        yield _idle("image.palette", f"an animated {packing} keeps every colour. Ask for ?as=gif")
    if image.quality and (packing if is_animation else image.format) not in ("jpeg", "webp"):
        yield _idle("image.quality", "it is for jpeg and webp")
    if is_animation and image.format not in (None, "png", packing):
        yield _idle("image.format", f"?as={packing} already names the format")


def _has_smooth_lines(request: RenderRequest, file_format: Format | None) -> bool:
    is_color_alone = file_format not in (None, "npz") and request.image.buffer == "color"
    return is_color_alone and (request.image.samples > 1 or file_format == "svg")


def _has_fixed_shape(request: RenderRequest) -> bool:
    projection = request.camera.projection
    if projection.type == "frustum" and projection.near is None:
        return False  # Its distance is fitted to the picture's shape.
    is_stretched = given_shape(projection) is not None and request.image.fit == "stretch"
    return is_stretched or projection.type in ("intrinsics", "matrix")


def _idle(field: str, reason: str) -> str:
    return f"{field} has no effect: {reason}."
