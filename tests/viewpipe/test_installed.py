"""The package as a user has it: installed outside the checkout, beside their own modules, and in a notebook."""

import ast
import base64
import os
import subprocess
import sys
import sysconfig
import zipfile
from importlib.metadata import version
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import viewpipe
from tests.support.scenes import BOX, scene
from tests.support.uploads import pixels
from tools import write_types

ROOT = Path(__file__).parents[2]
EXAMPLE = """
import sys
import viewpipe
import service

viewpipe.render("part.stl", width=512).save("part.png")

request = {"scene": {"objects": [{"mesh": {"type": "box"}}]}}
frame = viewpipe.render(request)
print(frame.image.size, frame.depth.shape, frame.encode("jpeg")[:2].hex())
print(len(frame.stage("clipped")["polygons"]), len(frame.bsp("traversal")["order"]))

cameras = [{"orbit": "front"}, {"orbit": "top"}]
print([frame.stats["drawn"] for frame in viewpipe.render_frames(request | {"cameras": cameras})])
print(viewpipe.Client(sys.argv[1]).render_file("part.stl", width=8).size)
print(service.OWNER, viewpipe.__file__)
"""
TYPED = """
import numpy as np
import viewpipe
from viewpipe.types import Camera

request: viewpipe.Request = {
    "scene": {"objects": [{"mesh": {"type": "box", "size": 2}}, {"mesh": "part.stl", "transform": np.eye(4)}]},
    "camera": {"orbit": {"azimuth": np.float32(3)}, "projection": {"type": "orthographic"}},
}
cameras: list[Camera] = [{"orbit": "top"}]
viewpipe.render_frames(request | {"cameras": cameras}, width=9)[0].image.save("a.png")
viewpipe.prepare(viewpipe.Client().examples()["box"]).render(transforms={"arm": np.eye(4), 1: np.eye(4)})
wrong: viewpipe.Request = {"scene": {"objcts": []}}  # wrong
viewpipe.render({"scene": {"objcts": []}})  # wrong
viewpipe.render(request, view="tpo")  # wrong
viewpipe.render(request).dpeth  # wrong
viewpipe.rendr  # wrong
"""


def build(hook, target):
    program = f"import hatchling.build; print(hatchling.build.{hook}({str(target)!r}))"
    built = subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=True, capture_output=True, text=True)
    return zipfile.ZipFile(target / built.stdout.strip())


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A folder in which the wheel is installed."""
    target = tmp_path_factory.mktemp("site")
    with build("build_wheel", tmp_path_factory.mktemp("wheel")) as wheel:
        wheel.extractall(target)
    return target


@pytest.fixture
def run(site, folder):
    """Without `site`, Python reads no .pth file, so it finds the libraries but not the checkout."""

    def run(program, *arguments):
        (folder / "main.py").write_text(program)
        paths = os.pathsep.join([str(site), sysconfig.get_path("purelib")])
        command = [sys.executable, "-S", "main.py", *arguments]
        return subprocess.run(command, env=os.environ | {"PYTHONPATH": paths}, capture_output=True, text=True)

    return run


def own(name, text='OWNER = "mine"'):
    Path(name).parent.mkdir(exist_ok=True)
    Path(name).write_text(text)


@pytest.mark.process
def test_the_example_runs_from_a_wheel_beside_the_users_own_service(run, site, open_url):
    own("service/__init__.py")
    result = run(EXAMPLE, open_url)
    assert result.stdout.splitlines() == [
        "(800, 600) (600, 800) ffd8",
        "6 6",
        "[1, 1]",
        "(8, 600)",
        f"mine {site}/viewpipe/__init__.py",
    ], result.stderr
    assert pixels(Path("part.png").read_bytes()).shape == (600, 512, 4)


@pytest.mark.process
def test_the_wheel_holds_every_file_of_the_packages(site):
    def files(root):
        paths = (path for name in ("renderer", "service", "viewpipe") for path in (root / name).rglob("*.*"))
        return {path.relative_to(root) for path in paths if path.suffix != ".pyc"}

    assert files(site) == files(ROOT)


@pytest.mark.process
@pytest.mark.parametrize("module", ["service", "service.app", "service.orders"])
def test_the_users_own_service_is_not_hidden(run, module):
    own(module.replace(".", "/") + ".py")
    assert run(f"import viewpipe, {module}; viewpipe.Client; print({module}.OWNER)").stdout == "mine\n"


@pytest.mark.process
@pytest.mark.parametrize("name", ["renderer.py", "renderer/__init__.py"])
def test_the_users_own_renderer_is_named(run, folder, open_url, name):
    own(name)
    assert f"ImportError: {folder / name} hides" in run("import viewpipe").stderr
    released = f"import renderer, service.client as c; print(c.Client('{open_url}').render_file('part.stl').size)"
    assert run(released).stdout == "(800, 600)\n"


@pytest.mark.process
def test_importing_is_light_and_the_client_loads_no_renderer(run, open_url):
    program = f"""
import sys, viewpipe
print(*sys.modules)
viewpipe.Client("{open_url}").render_file("pyramid.obj", width=8)
viewpipe.Request, viewpipe.RequestError
print(*sys.modules)
"""
    imported, used = (set(line.split()) for line in run(program).stdout.splitlines())
    assert not {"numpy", "httpx", "renderer"} & imported
    assert not {"numba", "llvmlite", "pydantic", "fastapi", "uvicorn"} & used


@pytest.mark.process
def test_drawing_in_process_loads_nothing_of_http(run):
    loaded = run("import sys, viewpipe; viewpipe.render('part.stl').save('a.png'); print(*sys.modules)").stdout.split()
    assert "renderer.pipeline" in loaded
    assert not {"httpx", "fastapi", "starlette", "service"} & set(loaded)


@pytest.mark.process
def test_a_notebook_shows_a_frame(folder, monkeypatch):
    for name in ("IPYTHONDIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(name, str(folder))
    expected = viewpipe.render(scene(BOX)).encode()
    cell = nbformat.v4.new_code_cell(f"import viewpipe\nviewpipe.render({scene(BOX)})")
    NotebookClient(nbformat.v4.new_notebook(cells=[cell]), timeout=600, kernel_name="python3").execute()
    assert base64.b64decode(cell.outputs[-1].data["image/png"]) == expected
    assert cell.outputs[-1].data["text/plain"] == "<Frame 100 x 100>"


@pytest.mark.process
def test_mypy_finds_a_users_mistakes_through_the_installation(folder, pytestconfig):
    """The tests run from an editable install, which mypy can follow only if it is a plain path."""
    (folder / "main.py").write_text(TYPED)
    cache = pytestconfig.rootpath / ".mypy_cache/as-a-user"
    command = [sys.executable, "-m", "mypy", "--strict", f"--cache-dir={cache}", "main.py"]
    report = subprocess.run(command, capture_output=True, text=True).stdout
    faulted = {int(line.split(":")[1]) for line in report.splitlines() if ": error:" in line}
    assert faulted == {number for number, line in enumerate(TYPED.splitlines(), 1) if line.endswith("# wrong")}, report
    assert 'Extra key "objcts"' in report


def test_the_types_are_those_of_the_models():
    written = ast.dump(ast.parse(write_types.TARGET.read_text(encoding="utf-8")))
    is_current = written == ast.dump(ast.parse(write_types.source()))
    assert is_current, "Run `make types`."


def test_every_public_name_loads():
    assert all(getattr(viewpipe, name) for name in viewpipe.__all__)
    assert viewpipe.__version__ == version("viewpipe")
