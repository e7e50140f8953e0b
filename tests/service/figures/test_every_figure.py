"""What holds for all figures: their text, their formats, their options and their refusals."""

import io
import json

import numpy as np
import pytest
from PIL import Image, ImageColor

from tests.support.api import changed
from tests.support.figures import LESSONS, SCENE_ROUTES, Drawing, example, with_format


@pytest.mark.parametrize("name", ["village", "floor-plan", "cycle"])
@pytest.mark.parametrize("route", SCENE_ROUTES)
def test_a_scenes_labels_neither_overlap_nor_leave_the_page(api, route, name):
    drawing = Drawing(api, route, example(name))
    assert drawing.words()
    assert (drawing.overlaps(), drawing.overflows()) == ([], [])


@pytest.mark.parametrize(("route", "question"), LESSONS, ids=lambda each: getattr(each, "name", each))
def test_a_lessons_labels_neither_overlap_nor_leave_the_page(api, route, question):
    drawing = Drawing(api, route, question.request)
    assert drawing.words()
    assert (drawing.overlaps(), drawing.overflows()) == ([], [])


def test_every_route_offers_figures_by_post_and_by_link(api):
    paths = api.client.get("/openapi.json").json()["paths"]
    routes = [methods for path, methods in paths.items() if path.startswith(("/v1/stages", "/v1/bsp", "/v1/geometry"))]
    assert len(routes) >= 17
    for methods in routes:
        for method in ("post", "get"):
            assert {"image/svg+xml", "image/png"} < methods[method]["responses"]["200"]["content"].keys()
            assert "format" in [each["name"] for each in methods[method]["parameters"]]


def test_a_png_is_the_svg_at_twice_the_size(api):
    drawing = Drawing(api, "stages/draw-order", example("cycle"))
    response = api.post(with_format("stages/draw-order", "PNG"), example("cycle"))
    picture = Image.open(io.BytesIO(response.content))
    assert (response.headers["content-type"], list(picture.size)) == ("image/png", [2 * each for each in drawing.size])
    last = drawing.shapes("polygon")[-1]
    x, y = 2 * (0.8 * last[0] + 0.2 * last.mean(axis=0))
    assert picture.getpixel((int(x), int(y))) == ImageColor.getrgb(drawing.elements("path", "polygon")[-1].get("fill"))
    left, top, right, bottom = (2 * drawing.boxes()[0]).astype(int)
    assert np.asarray(picture)[top:bottom, left:right].min() < 60  # The title is written.


@pytest.mark.parametrize("route", ["stages/world-space", "bsp/tree", "bsp/traversal", "stages/pixel?x=400&y=300"])
def test_a_name_stays_text(api, route):
    name = '<a x="1">&\u03a9\x01'
    drawing = Drawing(api, route, {"scene": {"objects": [{"name": name, "mesh": {"type": "box"}}]}})
    assert not drawing.elements("a")
    assert any(name[:-1] in words for words in drawing.words())


@pytest.mark.parametrize(("name", "is_lost"), [("\u00e9\u03a9\u0416", False), ("\u6771", True), ("\u05d1", True)])
def test_a_png_warns_of_letters_that_it_cannot_set(api, name, is_lost):
    request = {"scene": {"objects": [{"name": name, "mesh": {"type": "plane"}}]}}
    svg, png = (api.post(with_format("bsp/tree", each), request) for each in ("svg", "png"))
    assert (name in svg.text, svg.headers["Viewpipe-Warnings"]) == (True, "[]")
    assert [name in each for each in json.loads(png.headers["Viewpipe-Warnings"])] == [True] * is_lost


def test_a_long_name_keeps_the_number_of_its_face(api):
    request = {"scene": {"objects": [{"name": "long " * 20, "mesh": {"type": "box"}}]}}
    assert sorted(each[-1] for each in Drawing(api, "bsp/tree", request).words() if "long" in each) == list("012345")
    assert set(Drawing(api, "bsp/tree?labels=false", request).words()) == {"back"}


def test_labels_can_be_left_out_and_are_when_there_are_too_many(api):
    assert Drawing(api, "stages/world-space", example("village")).words("name")
    assert not Drawing(api, "stages/world-space?labels=false", example("village")).words("name")
    ball = {"scene": {"objects": [{"mesh": {"type": "sphere", "segments": 24}}]}}
    drawing = Drawing(api, "stages/draw-order", ball)
    assert len(drawing.shapes("polygon")) > 60
    assert not drawing.words("number")


@pytest.mark.parametrize("route", ["stages/clipped", "stages/culled"])
def test_what_is_dropped_is_paler_in_grey_print_than_anything_kept(api, route):
    fills = [each.get("fill") for each in Drawing(api, route, example("floor-plan")).elements("path", "face")]
    greys = {True: [], False: []}
    for fill in fills:
        red, _, blue = ImageColor.getrgb(fill)
        greys[blue > red].append(ImageColor.getcolor(fill, "L"))
    assert min(greys[False]) > max(greys[True]) + 30


@pytest.mark.parametrize(("cull", "spared"), [({}, 4), ({"cull": "front"}, 2)])
def test_culling_counts_the_two_sided_faces_that_it_spares(api, cull, spared):
    box = {"mesh": {"type": "box"}, "material": {"double_sided": True}}
    request = {"scene": {"objects": [box]}, "camera": {"position": [3, 0, 3], "target": [0, 0, 0]}, "pipeline": cull}
    assert f"would cull {spared} more" in Drawing(api, "stages/culled", request).text


def test_the_figure_of_a_model_warns_that_nothing_is_culled(api):
    model = api.client.post("/v1/models", files={"file": ("one.obj", b"v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")}).json()
    request = {"scene": {"objects": [{"mesh": {"type": "model", "id": model["id"]}}]}}
    assert "Nothing is culled" in api.post(with_format("stages/culled", "svg"), request).headers["Viewpipe-Warnings"]


def test_the_viewports_figure_warns_that_it_leaves_out_distortion(api):
    request = changed(
        example("village"), camera={"projection": {"type": "intrinsics", "fx": 600, "distortion": [-0.3, 0.1, 0, 0]}}
    )
    response = api.post(with_format("stages/screen-space?panel=viewport", "svg"), request)
    assert "distortion" in response.headers["Viewpipe-Warnings"]


def test_a_parallel_projection_is_not_said_to_divide_by_w(api):
    for name, divides in (("perspective", True), ("isometric", False)):
        assert ("Dividing by w" in Drawing(api, "stages/screen-space?panel=cube", example(name)).text) == divides


def test_a_figure_brings_the_warnings_of_its_numbers(api):
    request = changed(example("box"), pipeline={"painter_key": "centroid"})
    warnings = json.loads(api.post(with_format("stages/culled", "svg"), request).headers["Viewpipe-Warnings"])
    assert warnings == api.stage("culled", request)["warnings"] != []


@pytest.mark.parametrize(
    ("route", "advice"),
    [
        ("stages/culled?azimuth=3", "Add format=svg or png"),
        ("stages/culled?format=gif", "svg"),
        ("stages/culled?format=dot", "svg"),
        ("stages/culled?format=svg&elevation=91", "90"),
        ("stages/culled?format=svg&azimuth=nan", "azimuth"),
        ("stages/warnock?format=svg&azimuth=3", "Unknown parameter"),
        ("stages/screen-space?format=svg&panel=plan", "cube"),
        ("stages/clipped?format=svg&object=3", "There is no object 3"),
        ("stages/clipped?format=svg&object=2&face=6", "There is no face 6"),
        ("bsp/traversal?format=svg&step=19", "from 1 to 18"),
    ],
)
def test_a_bad_option_is_explained(api, route, advice):
    assert advice in api.refusal(example("village"), f"/v1/{route}")[1]
