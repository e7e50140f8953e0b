"""The command, the frame, the client and a link all give the route's figure."""

import json

import pytest
from PIL import Image
from typer.testing import CliRunner

import viewpipe
from service.cli.commands import cli
from tests.support.figures import example
from tests.support.listening import listening
from tests.support.uploads import STL

VILLAGE, VECTORS = example("village"), {"a": [1, 2], "b": [3, 0]}


@pytest.mark.parametrize(
    ("arguments", "route", "document"),
    [
        ("clipped --object 0 --face 3", "stages/clipped?object=0&face=3&format=svg", VILLAGE),
        ("pixel -x 400 -y 300 --azimuth -20", "stages/pixel?x=400&y=300&azimuth=-20&format=svg", VILLAGE),
        ("bsp/traversal --no-labels", "bsp/traversal?labels=false&format=svg", VILLAGE | {"viewpoint": [0, 0, 1]}),
        ("warnock", "stages/warnock?format=svg", VILLAGE),
        ("vectors --format png", "geometry/vectors?format=png", VECTORS),
    ],
)
def test_the_command_writes_the_routes_figure(api, tmp_path, arguments, route, document):
    (source := tmp_path / "in.json").write_text(json.dumps(document))
    result = CliRunner().invoke(cli, ["figure", *arguments.split(), str(source), "-o", str(tmp_path / "out.svg")])
    assert result.exit_code == 0, result.output
    assert (tmp_path / "out.svg").read_bytes() == api.post(f"/v1/{route}", document).content


@pytest.mark.parametrize(
    ("arguments", "output", "advice"),
    [
        ("culled", "out.png", None),
        ("cliped", "out.png", 'Did you mean "clipped"'),
        ("culled", "out.jpg", "svg or png"),
        ("warnock --azimuth 3", "out.png", "takes no azimuth"),
        ("pixel", "out.png", "both x and y"),
    ],
)
def test_the_command_takes_a_model_and_explains_a_slip(tmp_path, arguments, output, advice):
    (source := tmp_path / "part.stl").write_bytes(STL)
    result = CliRunner().invoke(cli, ["figure", *arguments.split(), str(source), "-o", str(tmp_path / output)])
    assert (result.exit_code, (tmp_path / output).exists()) == ((1, False) if advice else (0, True))
    assert (advice or "") in result.output


def test_a_frame_gives_the_routes_figure(api, tmp_path):
    frame = viewpipe.render(VILLAGE)
    figure = frame.figure("screen_space", panel="cube", elevation=40)
    expected = api.post("/v1/stages/screen-space?format=svg&panel=cube&elevation=40", VILLAGE).text
    assert figure.svg == figure._repr_svg_() == expected
    figure.save(tmp_path / "cube.PNG")
    with Image.open(tmp_path / "cube.PNG") as picture:
        assert picture.format == "PNG"
    expected = api.post("/v1/bsp/traversal?format=svg", VILLAGE | {"viewpoint": [0, 0, 1]}).text
    assert frame.figure("bsp/traversal", viewpoint=[0, 0, 1]).svg == expected
    with pytest.raises(viewpipe.RequestError, match='Did you mean "azimuth"'):
        frame.figure("culled", azimut=3)
    with pytest.raises(viewpipe.RequestError, match="not of a scene"):
        frame.figure("geometry/clip")


def test_the_client_and_its_link_give_the_routes_figure(api):
    expected = api.post("/v1/stages/culled?format=svg&azimuth=10", VILLAGE).content
    with listening() as url, viewpipe.Client(url) as client:
        assert client.figure("culled", VILLAGE, azimuth=10) == (expected, "image/svg+xml", [])
        assert client.figure("geometry/vectors", VECTORS, "png").media_type == "image/png"
        link = client.link(VILLAGE, "stages/culled", format="svg", azimuth=10)
    assert api.client.get(link.removeprefix(url)).content == expected
