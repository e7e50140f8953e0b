"""`viewpipe render`."""

import gzip
import json
import os
import subprocess
import sys
from importlib.metadata import version

import pytest
import trimesh
import typer
from PIL import Image
from typer.testing import CliRunner

import viewpipe
from benchmarks.serving import ROOT
from renderer.side_files import with_side_files
from service.cli.commands import cli
from tests.formats import samples
from tests.support.scenes import BOX, scene
from tests.support.uploads import PAINTED_OBJ, STL, is_red, pixels


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def write(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


def render(*arguments, **options):
    return CliRunner().invoke(cli, ["render", *arguments], catch_exceptions=False, **options)


def test_a_model_is_drawn_as_the_service_draws_it(api, folder):
    write(folder, {"part.stl": STL})
    options = {"width": 90, "azimuth": -20, "color": "teal", "style": "edges"}
    result = render("part.stl", "-o", "new/out.png", *(f"--{name}={value}" for name, value in options.items()))
    assert (result.exit_code, result.output) == (0, "")
    sent = api.client.post("/v1/render/file", content=STL, params=options).content
    assert (folder / "new/out.png").read_bytes() == sent


@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("scene.json", str.encode),
        ("scene.txt", lambda text: text.encode("utf-16")),
        ("scene.json.gz", lambda text: gzip.compress(text.encode())),
    ],
)
def test_a_request_is_drawn_with_the_options_on_top(api, folder, name, save):
    write(folder, {name: save(json.dumps(scene(BOX, camera={"position": [1, 2, 3]})))})
    assert render(name, "-o", "out.png", "--width", "50", "--view", "top").exit_code == 0
    expected = scene(BOX, camera={"orbit": "top"}, image={"width": 50})
    assert (folder / "out.png").read_bytes() == api.post("/v1/render", expected).content


def test_a_gltf_named_json_is_a_model(folder):
    write(folder, {"model.json": samples.Gltf().text().encode()})
    assert render("model.json", "-o", "out.png").exit_code == 0


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_request_that_holds_one_of_gltfs_words_is_a_request(api, folder, encoding):
    request = scene({"name": "asset", "mesh": BOX})
    write(folder, {"scene.json": json.dumps(request, indent=1).encode(encoding)})
    assert render("scene.json", "-o", "-").stdout_bytes == api.post("/v1/render", request).content


def test_the_suffix_chooses_the_format_and_pipes_work(folder):
    assert render("-", "-o", "out.JPG", input=STL).exit_code == 0
    with Image.open(folder / "out.JPG") as picture:
        assert picture.format == "JPEG"
    assert pixels(render("-", "-o", "-", input=STL).stdout_bytes).shape == (600, 800, 4)


def test_jpg_is_jpeg():
    assert render("-", "-o", "-", "--format", "jpg", "--width", "9", input=STL).stdout_bytes.startswith(b"\xff\xd8")


def test_the_version_and_the_short_help():
    assert CliRunner().invoke(cli, ["--version"]).stdout == f"viewpipe {version('viewpipe')}\n"
    assert "hidden_line" in render("-h").stdout


def test_the_route_both_commands_and_python_have_the_same_options(api):
    route = api.client.get("/openapi.json").json()["paths"]["/v1/render/file"]["post"]["parameters"]
    assert [each["name"] for each in route] == list(viewpipe.Options.__annotations__)
    for command in ("render", "batch"):
        flags = {each.name: each.help for each in typer.main.get_command(cli).commands[command].params}
        assert all(flags[each["name"]].startswith(each["description"]) for each in route)


@pytest.mark.parametrize("frames", [{"turntable": {"frames": 3}}, {"cameras": [{"orbit": "top"}, {}]}])
@pytest.mark.parametrize(
    ("arguments", "packing", "image"),
    [
        (["-o", "out.gif"], "gif", {}),
        (["-o", "out.webp"], "webp", {}),
        (["-o", "out.zip", "--format", "npy"], "zip", {"format": "npy"}),
        (["-o", "out.jpg"], "sheet", {"format": "jpeg"}),
        (["-o", "out.png", "--as", "APNG"], "apng", {}),
    ],
)
def test_frames_are_packed_as_the_suffix_says(api, folder, frames, arguments, packing, image):
    result = render("-", *arguments, input=json.dumps(scene(BOX) | frames))
    assert (result.exit_code, result.output) == (0, "")
    expected = api.post("/v1/render/frames", scene(BOX, image=image) | frames, params={"as": packing})
    assert (folder / arguments[1]).read_bytes() == expected.content


def test_the_examples_are_written_and_no_file_is_replaced(folder):
    write(folder, {"village.json": b"mine"})
    result = CliRunner().invoke(cli, ["examples"])
    assert (result.exit_code, (folder / "village.json").read_bytes()) == (0, b"mine")
    assert "village.json" in result.stderr
    assert trimesh.load("part.stl").is_volume
    for name in ("part.stl", "house.obj", "cycle.json"):
        assert render(name, "-o", "out.png", "--width", "40", "--height", "30").output == ""


def test_side_files_are_found_and_a_missing_one_is_a_warning(folder):
    write(folder, PAINTED_OBJ | {"larger.glb": samples.Gltf().glb()})
    assert is_red(pixels(render("pyramid.obj", "-o", "-").stdout_bytes))
    (folder / "paints.mtl").unlink()
    result = render("pyramid.obj", "-o", "out.png")
    assert result.exit_code == 0
    assert result.stderr.startswith("warning: ")


def test_only_named_files_in_and_below_the_models_folder_are_read(folder):
    library = b"newmtl a\nmap_Kd C:\\art\\Old Wood.PNG\nmap_Ke ../above.png\n"
    wanted = {"a.obj": b"mtllib A.MTL\n" + samples.obj().encode(), "a.mtl": library, "maps/old wood.png": b"1"}
    write(folder / "in", wanted | {"unused.png": b"2", "b.mtl": b"3", "../above.png": b"4"})
    assert with_side_files(folder / "in/a.obj", wanted["a.obj"]) == wanted


@pytest.mark.parametrize("uri", ["caf%C3%A9%201.data", "caf\\u00e9 1.data"])
def test_a_gltfs_escaped_names_are_found(folder, uri):
    gltf = samples.Gltf()
    write(folder, {"a.gltf": gltf.text("URI").replace("URI", uri).encode(), "café 1.data": gltf.binary})
    assert render("a.gltf", "-o", "out.png").exit_code == 0


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["absent.stl"], "absent.stl: No such file"),
        (["."], "Is a directory"),
        (["cut.stl"], "cut.stl"),
        (["notes.txt"], "known format"),
        (["broken.json"], "line 1"),
        (["typo.json"], '/scene/object: Unknown field. Did you mean "objects"'),
        (["part.stl", "--view", "tpo"], "'view': Did you mean \"top\""),
        (["part.stl", "--format", "bmp"], "'format'"),
        (["part.stl", "--width", "0"], "'width'"),
        (["part.stl", "--as", "gif"], "cameras or a turntable"),
        (["part.stl", "--as", "gfi"], 'Did you mean "gif"'),
        (["\x1b[2J.stl"], "\\x1b[2J.stl"),
    ],
)
def test_an_error_is_readable_and_keeps_the_old_picture(folder, arguments, advice):
    texts = {"notes.txt": b"Dear reader,", "broken.json": b"{,}", "typo.json": b'{"scene": {"object": []}}'}
    write(folder, texts | {"part.stl": STL, "cut.stl": STL[:-9], "out.png": b"old"})
    result = render(*arguments, "-o", "out.png")
    assert result.exit_code == 1
    assert result.stderr.startswith("error: ")
    assert advice in result.stderr
    assert (folder / "out.png").read_bytes() == b"old"


@pytest.mark.process
def test_one_picture_of_a_model_loads_no_library_that_it_does_not_use(tmp_path):
    (tmp_path / "part.stl").write_bytes(STL)
    program = """
import atexit, sys
atexit.register(lambda: print(*{name.partition(".")[0] for name in sys.modules}))
from service.cli import main
main()
"""
    command = [sys.executable, "-c", program, "render", tmp_path / "part.stl", "-o", tmp_path / "part.png"]
    settings = {name: value for name, value in os.environ.items() if "VIEWPIPE" not in name or "CACHE_DIR" in name}
    for _ in range(2):  # The first may have to compile.
        loaded = subprocess.check_output(command, cwd=ROOT, env=settings, text=True).split()
    assert (tmp_path / "part.png").read_bytes().startswith(b"\x89PNG")
    assert "numpy" in loaded
    assert not {"numba", "fastapi", "httpx", "rich", "PIL", "pydantic_settings", "psutil", "filelock"} & set(loaded)
