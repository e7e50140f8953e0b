"""Projects of Bambu Studio, Orca and PrusaSlicer."""

import json

import numpy as np
import pytest

import viewpipe
from tests.formats.checks import area, drawn, read, refusal, volume
from tests.formats.samples import TRIANGLES, VERTICES, VOLUME, model_3mf, object_3mf, package_3mf
from tests.support.scenes import scene

RED, GREEN, BLUE = (1, 0, 0, 1), (0, 1, 0, 1), (0, 0, 1, 1)
SQUARE = [[-1, -1, 0], [1, -1, 0], [1, 1, 0], [-1, 1, 0]]


def settings(**values):
    return "".join(f'<metadata key="{key}" value="{value}"/>\n' for key, value in values.items())


def plate(name, *instances):
    held = (f"<model_instance>{settings(object_id=of, instance_id=copy)}</model_instance>" for of, copy in instances)
    return f"<plate>{settings(plater_name=name)}{''.join(held)}</plate>"


def moved(tag, number, x):
    return f'<{tag} objectid="{number}" transform="1 0 0 0 1 0 0 0 1 {x} 0 0"/>'


# Object 2 is three volumes that share one pyramid. It stands at x = 0 and 200, and the bare pyramid at 100.
BAMBU_MODEL = model_3mf(
    object_3mf()
    + f'<object id="2"><components>{"".join(moved("component", 1, x) for x in (0, 2, 50))}</components></object>',
    moved("item", 2, 0) + moved("item", 1, 100) + moved("item", 2, 200),
)
BAMBU_LAYOUT = f"""<config><object id="2">{settings(name="pair", extruder=2)}
<part id="1" subtype="normal_part">{settings(name="left", extruder=0)}</part>
<part id="1" subtype="normal_part">{settings(extruder=3)}</part>
<part id="1" subtype="modifier_part"/></object>
{plate("first", (2, 0))}{plate("empty")}{plate("last", (2, 1), (1, 0))}</config>"""
PRUSA_LAYOUT = f"""<config><object id="1">{settings(name="three", extruder=1)}
<volume firstid="0" lastid="5">{settings(volume_type="ModelPart")}</volume>
<volume firstid="6" lastid="11">{settings(modifier=1, volume_type="SupportBlocker")}</volume>
<volume firstid="12" lastid="17">{settings(volume_type="ModelPart", extruder=2)}</volume></object></config>"""


def bambu(model=BAMBU_MODEL, layout=BAMBU_LAYOUT, colors=("#FF0000", "#00FF00FF", "#0000FF")):
    project = json.dumps({"default_filament_colour": [""], "filament_colour": colors}, indent=4)
    return package_3mf(
        model, more={"Metadata/project_settings.config": project, "Metadata/model_settings.config": layout}
    )


def painted_model(*paints):
    return model_3mf(object_3mf(properties=[f'paint_color="{paint}"' for paint in paints]))


def face_colors(mesh):
    return [mesh.surfaces[number].color for number in mesh.surface_numbers]


def test_a_volume_has_its_own_filament_or_its_objects_or_the_first():
    model = read(bambu())
    assert face_colors(model.mesh)[::6] == [GREEN, BLUE, RED, GREEN, BLUE]
    assert model.parts == [("pair", 0, 12), ("object 1", 12, 6), ("pair", 18, 12)]
    assert model.unit == 0.001


@pytest.mark.parametrize("kind", ["modifier_part", "support_blocker", "support_enforcer", "negative_part"])
def test_only_solid_volumes_count(kind):
    model = read(bambu(layout=BAMBU_LAYOUT.replace("modifier_part", kind)))
    assert volume(model.mesh) == pytest.approx(5 * VOLUME)
    assert model.mesh.vertices[:, 0].max() == 203.5
    assert ["not subtracted" in warning for warning in model.warnings] == [True] * (kind == "negative_part")


def test_prusa_slicers_volumes_colours_and_paint():
    vertices = [np.add(vertex, [x, 0, 0]) for x in (0, 50, 2) for vertex in VERTICES]
    triangles = [np.add(triangle, first) for first in (0, 5, 10) for triangle in TRIANGLES]
    shape = object_3mf(1, "", [""] * 17 + ['slic3rpe:mmu_segmentation="0C"'], vertices, triangles)
    config = '; extruder_colour = "";#00FF00;""\n; filament_colour = #FF0000;#FFFFFF;#0000FF\n'
    more = {"Metadata/Slic3r_PE.config": config, "Metadata/Slic3r_PE_model.config": PRUSA_LAYOUT}
    model = read(
        package_3mf(model_3mf(shape, attributes='xmlns:slic3rpe="http://schemas.slic3r.org/3mf/2017/06"'), more=more)
    )
    assert face_colors(model.mesh) == [RED] * 6 + [GREEN] * 5 + [BLUE]
    assert model.mesh.vertices[:, 0].max() == 3.5
    assert model.parts == [("three", 0, 12)]


@pytest.mark.parametrize(
    ("paint", "green", "red"),
    [
        ("801", [(0.8, -0.9), (0.9, -0.1)], [(0.9, 0.1)]),  # The side opposite the first corner is halved.
        ("805", [(0.9, 0.7)], [(-0.7, -0.9)]),  # The side opposite the second.
        ("0802", [(0.2, -0.8)], [(-0.7, -0.9), (0.8, 0)]),
        ("00083", [(0.3, -0.3)], [(-0.7, -0.9), (0.9, -0.9), (0.9, 0.7)]),  # The middle one of four.
        ("0080103", [(0.9, 0.2)], [(0.3, -0.3), (0.3, 0.1)]),  # The third of four is halved again.
    ],
)
def test_paint_covers_its_pieces_and_they_keep_the_faces_number(paint, green, red):
    shape = object_3mf(1, "", ["", f'paint_color="{paint}"'], SQUARE, [[0, 2, 3], [0, 1, 2]])
    frame = drawn(bambu(model_3mf(shape), layout=""))
    for places, color in ((green, [0, 255, 0, 255]), (red, [255, 0, 0, 255])):
        for x, y in places:
            assert frame.color[int(50 - 50 * y), int(50 + 50 * x)].tolist() == color
    rows, columns = np.indices((100, 100))
    assert (frame.face_id[rows + columns > 100] == 1).all()
    assert (frame.face_id[rows + columns < 98] == 0).all()


def test_a_painted_solid_stays_closed():
    mesh = read(bambu(painted_model("1C01C00601C1CA61C00200A2002002002", "", "48403"), layout="")).mesh
    edges = {(a, b) for triangle in mesh.triangles for a, b in zip(triangle, np.roll(triangle, 1), strict=True)}
    assert edges == {(b, a) for a, b in edges}
    assert (volume(mesh), area(mesh)) == pytest.approx((VOLUME, area(read(package_3mf()).mesh)))
    assert mesh.face_count == 6 < mesh.faces.rows


def test_filaments_of_many_digits():
    colors = [f"#0000{number:02x}" for number in range(1, 21)]
    mesh = read(bambu(painted_model("8", "0C", "EC", "1FC", "9FFC"), "", colors)).mesh
    assert [round(color[2] * 255) for color in face_colors(mesh)] == [2, 3, 17, 19, 1, 1]


@pytest.mark.parametrize("paint", ["3", "x", "C", "0" * 100 + "1" * 99])
def test_damaged_paint(paint):
    assert "paint of triangle 0" in refusal(bambu(painted_model(paint), layout=""))


def test_damaged_settings_leave_the_shapes():
    model = read(bambu(layout=BAMBU_LAYOUT[:200]))
    assert model.mesh.faces.rows == 42
    assert "model_settings.config" in model.warnings[0]


def test_plates_are_described_and_chosen(api):
    described = api.client.post("/v1/models", content=bambu()).json()
    assert described["plates"] == [
        {"number": 1, "name": "first", "parts": [0]},
        {"number": 3, "name": "last", "parts": [1, 2]},
    ]

    def asked(route, pipeline=None, **fields):
        return api.send(route, scene({"type": "model", "id": described["id"], **fields}, pipeline=pipeline or {}))

    for fields, faces in (({}, range(30)), ({"plate": 1}, range(12)), ({"plate": 3}, range(12, 30))):
        clipped = asked("/v1/stages/clipped", **fields).json()
        assert sorted(each["face"] for each in clipped["polygons"] + clipped["discarded"]) == list(faces)
    for pipeline in (
        {"visibility": "painter", "style": "edges"},
        {"visibility": "bsp", "bsp": {"splitters": [{"object": 0, "face": 29}]}},
    ):
        assert asked("/v1/render", pipeline, plate=3).status_code == 200
    assert asked("/v1/render", plate=2).json()["errors"][0]["pointer"] == "/scene/objects/0/mesh/plate"


def test_a_picture_of_a_file_shows_one_plate(api):
    with pytest.warns(viewpipe.RenderWarning, match="2 plates"):
        assert 0 <= viewpipe.render(bambu(), size=60).face_id.max() < 12
    for source in (bambu(), {"scene": {"objects": [{"children": [{"mesh": bambu()}]}]}}):
        shown = viewpipe.render(source, size=400, plate=3).face_id
        assert shown[shown >= 0].min() >= 12
    for number, status in ((3, 200), (2, 422), (0, 422)):
        answer = api.client.post("/v1/render/file", content=bambu(), params={"plate": number, "size": 20})
        assert answer.status_code == status
        assert status == 200 or "option 'plate'" in answer.json()["detail"]
