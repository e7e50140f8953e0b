"""What a figure draws is what the route's numbers say."""

import numpy as np
import pytest
from PIL import Image, ImageDraw

from tests.support.api import changed
from tests.support.figures import Drawing, example

VILLAGE, PLAN, CYCLE = map(example, ("village", "floor-plan", "cycle"))
SMALL = changed(VILLAGE, image={"width": 32, "height": 24})
CLOSE = 0.05  # The SVG rounds to hundredths.


def mapping(points, places):
    """The affine map from space to the page that these points show, which must fit them all."""
    rows = np.insert(np.array(points, float), len(points[0]), 1, axis=1)
    matrix = np.linalg.lstsq(rows, places, rcond=None)[0]
    assert rows @ matrix == pytest.approx(np.array(places), abs=CLOSE)
    return lambda others: np.array(others, float) @ matrix[:-1] + matrix[-1]


def are_among(points, others, within=CLOSE):
    return (np.abs(np.array(points)[:, None] - others).max(axis=2).min(axis=1) < within).all()


def are_same(points, others):
    return are_among(points, others) and are_among(others, points)


def seen_from(drawing, up):
    """Right and up on the page, from the azimuth and the elevation that the figure states."""
    azimuth, elevation = np.radians([float(drawing.root.get(f"data-{name}")) for name in ("azimuth", "elevation")])
    x, up = np.array([1, 0, 0]), np.array(up)
    back = np.cos(elevation) * (np.sin(azimuth) * x + np.cos(azimuth) * np.cross(x, up)) + np.sin(elevation) * up
    right = np.cross(up, back) / np.cos(elevation)
    return np.array([right, -np.cross(back, right)])


def fitted(drawing, role, points, up):
    """The map from space to the page, given points whose outline the shapes of that role fill."""
    axes, drawn = seen_from(drawing, up), drawing.points(role)
    flat = np.array(points) @ axes.T
    scale = np.ptp(drawn[:, 0]) / np.ptp(flat[:, 0])
    return lambda others: (np.array(others) @ axes.T - flat.min(axis=0)) * scale + drawn.min(axis=0)


def image_map(drawing, width, height):
    low, high = drawing.points("image").min(axis=0), drawing.points("image").max(axis=0)
    return lambda pixels: low + np.array(pixels) / (width, height) * (high - low)


def pixels_in(drawing, role):
    """Read off the rulers, as a student would."""
    cells = np.array([each.mean(axis=0) for each in drawing.shapes(role)])
    rulers = [drawing.places(name) for name in ("column", "row")]
    lines = [
        np.polyfit([place[axis] for place in ruler.values()], [int(text.replace("\u2212", "-")) for text in ruler], 1)
        for axis, ruler in enumerate(rulers)
    ]
    return {(round(np.polyval(lines[0], x)), round(np.polyval(lines[1], y))) for x, y in cells}


def spanned(spans):
    return {(x, y) for y, first, last in spans for x in range(first, last + 1)}


@pytest.mark.parametrize("query", ["", "?azimuth=-30&elevation=50"])
@pytest.mark.parametrize(("space", "up"), [("world", (0, 0, 1)), ("camera", (0, 1, 0))])
def test_a_space_shows_its_vertices_its_camera_and_its_view_volume(api, space, up, query):
    drawing, matrices = Drawing(api, f"stages/{space}-space{query}", VILLAGE), api.stage("matrices", VILLAGE)
    vertices = np.vstack([each["vertices"] for each in api.stage(f"{space}-space", VILLAGE)["objects"]])
    on_page = fitted(drawing, "face", vertices, up)
    assert not query or drawing.root.get("data-azimuth") == "-30"
    assert are_among(on_page(vertices), drawing.points("face"))
    assert drawing.dots("eye")[0] == pytest.approx(on_page([6, 5, 0.5] if space == "world" else [0, 0, 0]), abs=0.1)
    clip_from_space = np.array(matrices["projection"]) @ (matrices["view"] if space == "world" else np.eye(4))
    for role, z in (("near", -1), ("far", 1)):
        corners = np.array([[x, y, z, 1] for x in (-1, 1) for y in (-1, 1)]) @ np.linalg.inv(clip_from_space).T
        assert are_among(on_page(corners[:, :3] / corners[:, 3:]), drawing.points(role), 0.2)


@pytest.mark.parametrize(("space", "up"), [("world", (0, 0, 1)), ("camera", (0, 1, 0))])
def test_a_name_lies_over_no_other_object(api, space, up):
    drawing, objects = Drawing(api, f"stages/{space}-space", VILLAGE), api.stage(f"{space}-space", VILLAGE)["objects"]
    on_page = fitted(drawing, "face", np.vstack([each["vertices"] for each in objects]), up)
    shown = Image.new("L", [int(each) for each in drawing.size])
    # Seen from here, each object is in front of those after it.
    for number, each in reversed(list(enumerate(objects))):
        for face in each["faces"]:
            ImageDraw.Draw(shown).polygon(on_page(each["vertices"])[face].ravel().tolist(), number + 1)
    boxes = dict(zip(drawing.words("name"), drawing.boxes("name"), strict=True))
    for number, each in enumerate(objects):
        under = np.asarray(shown.crop(tuple(boxes[each["name"]])))
        assert np.isin(under, (0, number + 1)).mean() > 0.9, each["name"]


def test_a_chosen_faces_vertices_are_marked_in_the_viewport_and_on_the_plot(api):
    house, gable = api.stage("screen-space", VILLAGE)["objects"][0], [2, 3, 7, 9, 6]
    drawing = Drawing(api, "stages/screen-space?panel=viewport&face=3", VILLAGE)
    assert are_same(image_map(drawing, 800, 600)(np.array(house["pixel"])[gable, :2]), drawing.dots("vertex")[5:])
    drawing = Drawing(api, "stages/screen-space?panel=depth&face=3", VILLAGE)
    plot, distances = drawing.points("plot"), np.array(house["clip"])[gable, 3]
    shares = np.column_stack([distances / 10, (1 - np.array(house["ndc"])[gable, 2]) / 2])
    assert are_same(plot.min(axis=0) + shares * np.ptp(plot, axis=0), drawing.dots("vertex"))


def test_a_chosen_face_that_reaches_behind_the_eye_is_outlined_as_clipping_leaves_it(api):
    floor = {"mesh": {"type": "plane"}, "transform": [{"type": "scale", "by": 8}]}
    request = {"scene": {"objects": [floor]}, "camera": {"position": [0, 1, 0], "target": [0, 0.5, -2]}}
    drawing = Drawing(api, "stages/screen-space?panel=cube&face=0", request)
    assert are_same(drawing.points("chosen"), drawing.points("face"))


def test_a_clip_plane_is_drawn_where_it_cuts(api):
    request = changed(VILLAGE, pipeline={"clip_planes": [{"point": [0, 0, 2.5], "normal": [0, 0, -1]}]})
    drawing = Drawing(api, "stages/clipped?azimuth=20&elevation=0", request)
    vertices = np.vstack([each["vertices"] for each in api.stage("world-space", VILLAGE)["objects"]])
    height = fitted(drawing, "face", vertices, (0, 0, 1))([0, 0, 2.5])[1]
    assert drawing.points("plane")[:, 1] == pytest.approx(height, abs=0.1)


def test_a_discarded_face_is_drawn_in_one_piece(api):
    # The near plane takes part of this square, and the right plane the rest.
    square = {"vertices": [[9, 0, 1], [9, 0, -3], [9, 2, -3], [9, 2, 1]], "faces": [[0, 1, 2, 3]]}
    camera = {"position": [0, 0, 0], "target": [0, 0, -1], "projection": {"near": 1, "far": 4}}
    drawing = Drawing(api, "stages/clipped", {"scene": {"objects": [{"mesh": square}]}, "camera": camera})
    assert [len(each) for each in drawing.shapes("face")] == [4]


def test_the_matrices_are_written_out(api):
    drawing, answer = Drawing(api, "stages/matrices", VILLAGE), api.stage("matrices", VILLAGE)
    for name in ("view", "projection", "viewport"):
        written = [float(each.replace("\u2212", "-")) for each in drawing.words(name)]
        assert written == pytest.approx(np.ravel(answer[name]), abs=5e-5)


def test_the_cube_holds_the_clipped_polygons_and_the_plot_their_depth(api):
    drawing = Drawing(api, "stages/screen-space", VILLAGE)
    ndc = np.vstack([each["ndc"] for each in api.stage("clipped", VILLAGE)["polygons"]]) * (1, 1, -1)
    cube = [[x, y, z] for x in (-1, 1) for y in (-1, 1) for z in (-1, 1)]
    assert are_among(fitted(drawing, "cube", cube, (0, 1, 0))(ndc), drawing.points("face"))
    plot = drawing.points("plot")
    across, down = ((drawing.points("depth") - plot.min(axis=0)) / np.ptp(plot, axis=0)).T
    assert 1 - 2 * down == pytest.approx(1.5 - 5 / (10 * across), abs=1e-3)  # near is 2, and far 10


def test_clipping_shows_the_peak_cut_off_and_each_planes_outline(api):
    drawing, polygons = Drawing(api, "stages/clipped", VILLAGE), api.stage("clipped", VILLAGE, steps=True)["polygons"]
    vertices = np.vstack([each["vertices"] for each in api.stage("world-space", VILLAGE)["objects"]])
    new = [at for each in polygons for at, source in zip(each["world"], each["source"], strict=True) if source is None]
    assert are_among(fitted(drawing, "face", vertices, (0, 0, 1))([*new, [4, 3.5, 2]]), drawing.points("cut"))
    gable = next(each for each in polygons if (each["object"], each["face"]) == (0, 3))
    outlines = Drawing(api, "stages/clipped?object=0&face=3", VILLAGE).shapes("after")
    assert [len(each) for each in outlines] == [5] * 6 + [6] * 2
    mapping(np.array(gable["world"])[:, 1:], outlines[-1])


def test_each_normal_points_as_the_answer_says(api):
    drawing, answer = Drawing(api, "stages/culled", VILLAGE), api.stage("culled", VILLAGE)
    for fate in ("kept", "culled"):
        normals = np.array([each["normal"] for each in answer[fate]]) @ seen_from(drawing, (0, 0, 1)).T
        arrows = np.array([end - start for start, end in drawing.shapes(fate) if np.hypot(*(end - start)) > 5])
        assert len(arrows) >= 4
        assert are_among(*(rows / np.hypot(*rows.T)[:, None] for rows in (arrows, normals)), 0.01)


@pytest.mark.parametrize("algorithm", ["painter", "newell"])
def test_polygons_are_painted_and_numbered_in_the_answers_order(api, algorithm):
    request = changed(CYCLE, pipeline={"visibility": algorithm})
    drawing, polygons = Drawing(api, "stages/draw-order", request), api.stage("draw-order", request)["polygons"]
    on_page, places = image_map(drawing, 800, 600), drawing.places("number")
    for turn, polygon in enumerate(polygons):
        corners = on_page(polygon["pixel"])
        assert are_among(corners, drawing.points("polygon"))
        edges, offsets = np.roll(corners, -1, axis=0) - corners, places[str(turn + 1)] - corners
        assert len(set(np.sign(edges[:, 0] * offsets[:, 1] - edges[:, 1] * offsets[:, 0]))) == 1


def test_the_quadtrees_cuts_are_the_borders_of_its_regions(api):
    drawing, regions = Drawing(api, "stages/warnock", SMALL), api.stage("warnock", SMALL)["regions"]
    ends = []
    for region in (each for each in regions if each["children"]):
        (left, top, width, height), (*_, wide, high) = region["rect"], regions[region["children"][0]]["rect"]
        ends += [(left + wide, top), (left + wide, top + height), (left, top + high), (left + width, top + high)]
    assert are_same(image_map(drawing, 32, 24)(ends), drawing.points("cut"))


def test_warnocks_picture_is_right_where_the_requests_own_algorithm_is_wrong(api):
    exact = changed(CYCLE, pipeline={"visibility": "zbuffer"})
    assert Drawing(api, "stages/warnock", CYCLE).text == Drawing(api, "stages/warnock", exact).text
    assert Drawing(api, "stages/raster", CYCLE).text != Drawing(api, "stages/raster", exact).text


def test_the_covered_pixels_are_the_spans(api):
    polygons = api.stage("raster", SMALL)["polygons"]
    gable = next(each for each in polygons if (each["object"], each["face"]) == (0, 3))
    assert pixels_in(Drawing(api, "stages/raster?face=3", SMALL), "covered") == spanned(gable["spans"])
    everything = spanned(span for each in polygons for span in each["spans"])
    assert pixels_in(Drawing(api, "stages/raster", SMALL), "covered") == everything


def test_a_detail_lies_round_the_chosen_pixel(api):
    covered = pixels_in(Drawing(api, "stages/raster?x=430&y=300", VILLAGE), "covered")
    assert np.mean(list(covered), axis=0) == pytest.approx([430, 300], abs=0.5)
    assert "both x and y" in api.refusal(VILLAGE, "/v1/stages/raster?format=svg&x=800&y=0")[1]


def test_the_hits_lie_on_the_ray_in_order(api):
    drawing, hits = Drawing(api, "stages/pixel?x=400&y=300", VILLAGE), api.stage("pixel", VILLAGE, x=400, y=300)["hits"]
    mapping([[0], *([hit["depth"]] for hit in hits)], np.vstack([drawing.dots("eye"), drawing.dots("hit")]))
    assert drawing.words("outcome") == [hit["outcome"] for hit in hits]


def plan_to_world(drawing):
    origin, right, down = np.array(drawing.root.get("data-plan").split(), float).reshape(3, 3)
    return lambda places: origin + np.array(places) @ [right, down]


@pytest.mark.parametrize("viewpoint", [[2, 9, 1], [9, 1, 0.5]])
def test_the_plan_has_the_pieces_the_eye_and_the_walks_numbers(api, viewpoint):
    request = PLAN | {"viewpoint": viewpoint}
    drawing, walk = Drawing(api, "bsp/traversal", request), api.post("/v1/bsp/traversal", request).json()
    in_world, numbers, names = plan_to_world(drawing), drawing.places("number"), drawing.places("label")
    assert in_world(drawing.dots("eye")[0]) == pytest.approx(viewpoint, abs=1e-3)
    middles = np.array([np.mean(each["vertices"], axis=0)[:2] for each in walk["polygons"]])
    assert in_world([each.mean(axis=0) for each in drawing.shapes("wall")])[:, :2] == pytest.approx(middles, abs=1e-3)
    for turn, polygon in enumerate(walk["order"]):
        for place in (numbers[str(turn + 1)], names[walk["polygons"][polygon]["label"]]):
            assert np.hypot(*(middles - in_world(place)[:2]).T).argmin() == polygon


@pytest.mark.parametrize(("scene", "near"), [(PLAN, [13, -1, 1]), (VILLAGE, [4, 0, 0.5])])
def test_the_plan_stays_still_while_the_eye_moves_and_the_walk_goes_on(api, scene, near):
    first = Drawing(api, "bsp/traversal?panel=plan", scene)
    moved = Drawing(api, "bsp/traversal?panel=plan&step=2", scene | {"viewpoint": near})
    assert (moved.size, moved.root.get("data-plan")) == (first.size, first.root.get("data-plan"))
    assert plan_to_world(first)(moved.dots("eye")[0]) == pytest.approx(near, abs=1e-3)


def test_a_step_shows_that_split_or_the_walk_so_far(api):
    walk = Drawing(api, "bsp/traversal?step=2", PLAN)
    assert (sorted(walk.words("number")), sorted(walk.words("turn"))) == (list("1234"), ["1\u20132", "3\u20134"])
    split = Drawing(api, "bsp/tree?panel=plan&step=2", PLAN)  # By C at x = 4, within the front of R at y = 7.
    front, back = (plan_to_world(split)(split.points(side)) for side in ("front", "back"))
    assert [front[:, 0].max(), back[:, 0].min(), front[:, 1].min()] == pytest.approx([4, 4, 7], abs=1e-3)


def test_the_tree_has_each_nodes_labels_and_its_front_child_on_the_left(api):
    drawing, tree = Drawing(api, "bsp/tree", PLAN), api.post("/v1/bsp/tree", PLAN).json()
    texts = {group.get("id"): group[1] for group in drawing.elements("g")}
    for node in tree["nodes"]:
        text = texts[f"node-{node['id']}"]
        assert text.text.split() == [tree["polygons"][each]["label"] for each in node["polygons"]]
        if node["front"] and node["back"]:
            front, back = (texts[f"node-{node[side]}"] for side in ("front", "back"))
            assert float(front.get("x")) < float(text.get("x")) < float(back.get("x"))


def test_a_large_tree_is_a_bare_shape_that_fits_a_slide_unless_its_labels_are_asked_for(api):
    request = {"scene": {"objects": [{"mesh": {"type": "torus", "segments": 16}}]}}
    drawing, tree = Drawing(api, "bsp/tree", request), api.post("/v1/bsp/tree", request).json()
    groups = {group.get("id"): group for group in drawing.elements("g")}
    hints, dots = zip(*(groups[f"node-{node['id']}"] for node in tree["nodes"]), strict=True)
    places = np.array([[float(dot.get(name)) + float(dot.get("rx")) for name in "xy"] for dot in dots])
    assert len(places) > 100
    assert places.max() < max(drawing.size) < 800
    for side in ("front", "back"):
        branches = [places[[node["id"], node[side]]] for node in tree["nodes"] if node[side] is not None]
        assert np.array(drawing.shapes(side)) == pytest.approx(np.array(branches), abs=0.1)
    assert not {hint.text for hint in hints} & set(drawing.words())
    assert {hint.text for hint in hints} < set(Drawing(api, "bsp/tree?labels=true", request).words())


def test_a_transform_moves_the_points_to_those_of_the_answer(api):
    question = {"transform": [{"type": "rotate", "angle": 50, "about": [1, 0]}], "points": [[1, 1], [4, 1], [1, 3]]}
    drawing = Drawing(api, "geometry/transform", question)
    on_page = mapping(question["points"], drawing.dots("before"))
    assert are_same(on_page(api.post("/v1/geometry/transform", question).json()["points"]), drawing.dots("after"))
    assert are_same(on_page([[1, 0]]), drawing.dots("screw"))


def test_a_transform_words_its_steps_and_shows_the_matrix_for_normals(api):
    steps = [{"type": "rotate", "angle": "pi/6", "about": [1, 0]}, {"type": "scale", "by": [2, 4]}]
    captions = Drawing(api, "geometry/transform?steps=true", {"transform": steps}).words("caption")
    assert captions == ["1. rotate by 30° about (1, 0)", "2. scale by (2, 4)"]
    drawing = Drawing(api, "geometry/transform", {"transform": steps[1:], "vectors": [[1, -1]], "normals": [[1, 1]]})
    assert drawing.words("normal-matrix") == ["0.5", "0", "0", "0.25"]
    assert len(drawing.shapes("angle")) == 4  # Two strokes mark a right angle, before and after.


def test_clipping_leaves_the_answers_outline_and_segment(api):
    question = {"window": [[0, 0], [4, 0], [4, 3], [0, 3]], "polygons": [[[-1, 1], [2, -1], [5, 4]]]}
    question["segments"] = [[[-2, 0], [6, 4]]]
    drawing, answer = Drawing(api, "geometry/clip", question), api.post("/v1/geometry/clip", question).json()
    on_page = mapping(question["window"], [start for start, _ in drawing.shapes("window")[-4:]])
    assert are_same(on_page(answer["polygons"][0]), drawing.shapes("after")[-1])
    assert are_same(on_page(answer["segments"][0]), drawing.shapes("segment")[-1])


def test_the_lessons_pixels_and_errors_are_the_answers(api):
    question = {"lines": [[[0, 0], [7, 3]]], "triangles": [[[1, 0], [8, 3], [3, 7]]]}
    drawing = Drawing(api, "geometry/raster?steps=true", question)
    answer = api.post("/v1/geometry/raster?steps=true", question).json()
    assert pixels_in(drawing, "covered") == spanned(answer["triangles"][0]["spans"])
    assert pixels_in(drawing, "walked") == set(map(tuple, answer["lines"][0]["pixels"]))
    assert [int(each.replace("\u2212", "-")) for each in drawing.words("error")] == answer["lines"][0]["errors"]


def test_vectors_and_a_gap_are_where_the_answers_put_them(api):
    question = {"a": [-2, 2], "b": [3, 1], "t": 0.25}
    drawing, answer = Drawing(api, "geometry/vectors", question), api.post("/v1/geometry/vectors", question).json()
    on_page = mapping([[0, 0], [-2, 2], [1, 3], [3, 1]], drawing.points("area"))
    assert are_same(on_page([[0, 0], answer["projection"]]), drawing.points("projection"))
    assert are_same(on_page([answer["at"]]), drawing.dots("at"))

    question = {"a": {"type": "point", "at": [6, 4, 5]}, "b": {"type": "line", "through": [[1, 0, 2], [3, -1, 3]]}}
    drawing, closest = Drawing(api, "geometry/relate", question), api.post("/v1/geometry/relate", question).json()
    on_page = fitted(drawing, "gap", closest["closest"], (0, 0, 1))
    assert are_same(on_page(closest["closest"]), drawing.dots("closest"))
    assert are_among(on_page([[0, 0, 0]]), drawing.points("axis"), 0.2)
