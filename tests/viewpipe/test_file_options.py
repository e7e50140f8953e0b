"""What the options for model files do to the picture."""

import io

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

import viewpipe
from service.cli.commands import cli

_CORNERS = "".join(f"v {x} {y} {z}\n" for x in (0, 1) for y in (0, 1) for z in (0, 1))
_QUADS = [(1, 2, 4, 3), (5, 7, 8, 6), (1, 5, 6, 2), (3, 4, 8, 7), (1, 3, 7, 5), (2, 6, 8, 4)]
CUBE = (_CORNERS + "".join(f"f {a} {b} {c} {d}\n" for a, b, c, d in _QUADS)).encode()
CUT_CUBE = (_CORNERS + "".join(f"f {a} {b} {c}\nf {a} {c} {d}\n" for a, b, c, d in _QUADS)).encode()


@pytest.mark.parametrize("projection", ["perspective", "orthographic"])
@pytest.mark.parametrize("margin", [0, 0.05, 0.3])
def test_margin_is_the_free_share_on_each_side(projection, margin):
    covered = viewpipe.render(CUBE, size=100, view="front", margin=margin, projection=projection).face_id >= 0
    assert np.flatnonzero(covered[50])[[0, -1]].tolist() == [round(100 * margin), round(99 - 100 * margin)]


def test_fov_sets_how_near_the_camera_stands():
    depth = viewpipe.render(CUBE, size=9, view="front", margin=0, fov=60).depth[4, 4]
    assert depth == pytest.approx(0.5 / np.tan(np.radians(30)), rel=1e-3)


@pytest.mark.parametrize("file_format", ["jpeg", "webp"])
def test_a_lower_quality_is_farther_from_the_picture(file_format):
    def error(quality):
        frame = viewpipe.render(CUBE, size=64, style="edges", quality=quality, format=file_format)
        return np.abs(
            np.asarray(Image.open(io.BytesIO(frame.encode())).convert("RGB"), int) - frame.color[..., :3]
        ).mean()

    assert error(5) > error(70) > error(None)
    assert (error(None) == 0) == (file_format == "webp")


@pytest.mark.parametrize("style", ["edges", "hidden_line"])
def test_a_file_shows_no_diagonals_unless_asked(style):
    def inked(source, **options):
        return viewpipe.render(source, size=80, style=style, shading="unlit", samples=1, **options).color[..., 0] < 60

    assert (inked(CUT_CUBE) != inked(CUBE)).sum() < 0.1 * inked(CUBE).sum()
    assert inked(CUT_CUBE, edge_angle=0).sum() > 1.2 * inked(CUBE).sum()
    request = {"scene": {"objects": [{"mesh": viewpipe.load_model(CUT_CUBE)}]}}
    assert (inked(request) == inked(CUT_CUBE, edge_angle=0)).all()


@pytest.mark.parametrize(("suffix", "kind"), [("png", "PNG"), ("gif", "GIF"), ("webp", "WEBP")])
def test_a_turntable_is_the_same_animation_everywhere(api, tmp_path, suffix, kind):
    source, options = tmp_path / "cube.obj", ["--turntable", "3", "--size", "32"]
    source.write_bytes(CUBE)
    CliRunner().invoke(cli, ["render", str(source), "-o", str(tmp_path / f"command.{suffix}"), *options])
    viewpipe.render(source, turntable=3, size=32).save(tmp_path / f"python.{suffix}")
    sent = api.client.post(f"/v1/render/file?turntable=3&size=32&format={suffix}", content=CUBE).content
    assert [(tmp_path / f"{face}.{suffix}").read_bytes() for face in ("command", "python")] == [sent, sent]
    with Image.open(io.BytesIO(sent)) as animation:
        assert (animation.format, animation.n_frames, animation.size) == (kind, 3, (32, 32))


def test_a_turntable_in_svg_is_the_same_sheet_everywhere(api, tmp_path):
    source, options = tmp_path / "cube.obj", ["--turntable", "4", "--size", "32"]
    source.write_bytes(CUBE)
    CliRunner().invoke(cli, ["render", str(source), "-o", str(tmp_path / "command.svg"), *options])
    viewpipe.render(source, turntable=4, size=32, format="svg").save(tmp_path / "python.svg")
    sent = api.client.post("/v1/render/file?turntable=4&size=32&format=svg", content=CUBE).content
    assert [(tmp_path / f"{face}.svg").read_bytes() for face in ("command", "python")] == [sent, sent]
    assert b'viewBox="0 0 64 64"' in sent


@pytest.mark.parametrize(
    ("options", "name"),
    [
        ({"size": 0}, "size"),
        ({"size": 9, "width": 9}, "size"),
        ({"margin": 0.5}, "margin"),
        ({"margin": "wide"}, "margin"),
        ({"line_width": float("nan")}, "line_width"),
        ({"fov": 180}, "fov"),
        ({"fov": 30, "projection": "orthographic"}, "fov"),
        ({"quality": 101}, "quality"),
        ({"turntable": 0}, "turntable"),
        ({"format": "gif"}, "format"),
        ({"double_sided": "perhaps"}, "double_sided"),
    ],
)
def test_a_bad_option_is_named(api, options, name):
    with pytest.raises(viewpipe.RequestError, match=f"The option '{name}'"):
        viewpipe.render(CUBE, **options)
    refusal = api.client.post("/v1/render/file", params=options, content=CUBE)
    assert (refusal.status_code, f"'{name}'" in refusal.json()["detail"]) == (422, True)
