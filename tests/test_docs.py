"""The manual is true: its examples run, its links lead somewhere, and it names all that a request may hold.

A page's examples run in order, in a folder with the files that `viewpipe examples` writes.

- `json`: a request, or some of its optional sections, must draw something. Directly under a shell block it is
  instead part of the answer to that block's last command. Any other `@NAME.json` is the page's latest request.
- `sh`: the curl commands must succeed, or give the error that is shown. Other commands are not run.
- `python`: the blocks of a page share their variables. One that starts with `>>>` is a doctest.
"""

import doctest
import json
import re
import shutil
import subprocess
from pathlib import Path

import httpx
import numpy as np
import pytest
from typer.testing import CliRunner

from service.cli.commands import cli
from service.examples import EXAMPLES
from tests.support.api import changed
from tests.support.listening import listening
from tests.support.scenes import village
from tests.support.uploads import STL
from viewpipe import Client

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```\n(?:```json\n(.*?)^```\n)?", re.MULTILINE | re.DOTALL)
# To the first line end that is neither quoted nor escaped.
CURL = re.compile(r"""^curl (?:'[^']*'|"[^"]*"|\\\n| #.*|[^'"\n])*""", re.MULTILINE)
ADDRESS = re.compile(r"(?:http://)?(?:localhost|127\.0\.0\.1):8000")
SHORTENED_ID = "9f2c..."
ROUNDED = 0.51e-4

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


@pytest.fixture(scope="module")
def url():
    with listening() as address:
        yield address


@pytest.fixture(scope="module")
def schema(url):
    return httpx.get(f"{url}/openapi.json").json()


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert CliRunner().invoke(cli, ["examples"]).exit_code == 0


def read(page):
    return page.read_text(encoding="utf-8")


def prose(page):
    return BLOCK.sub("", read(page))


def is_part_of(shown, actual):
    """A page may leave out fields, and rounds numbers to four places."""
    if isinstance(shown, dict):
        return all(key in actual and is_part_of(value, actual[key]) for key, value in shown.items())
    if isinstance(shown, list):
        return len(shown) == len(actual) and all(map(is_part_of, shown, actual))
    return shown == pytest.approx(actual, abs=ROUNDED)


def run_request(text, url):
    if SHORTENED_ID in text:
        text = text.replace(SHORTENED_ID, httpx.post(f"{url}/v1/models", content=STL).json()["id"])
    request = json.loads(text)
    if request.keys() <= {"camera", "pipeline", "image"}:
        request["scene"] = village()["scene"]
    if "scene" in request:
        packing = "gif" if "fps" in request else "sheet"
        route = f"render/frames?as={packing}" if request.keys() & {"cameras", "turntable"} else "render"
        response = httpx.post(f"{url}/v1/{route}", json=request, timeout=60)
        assert response.status_code == 200, response.text
        assert response.headers["Viewpipe-Warnings"] == "[]"


def run_curls(text, answer, url):
    for command in CURL.findall(text):
        assert url in command, f"An example may call only localhost:8000: {command}"
        if not shutil.which("curl"):
            pytest.skip("needs curl")
        strict = command.replace("curl", "curl --silent --show-error --fail-with-body", 1)
        result = subprocess.run(["bash", "-o", "pipefail", "-c", strict], capture_output=True, timeout=60)
        assert not result.returncode or "errors" in json.loads(answer or "{}"), (command, result)
    if answer:
        assert is_part_of(json.loads(answer), json.loads(result.stdout)), result.stdout


def run_python(text, variables, page):
    if text.startswith(">>>"):
        test = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
        test.globs = variables
        assert not doctest.DocTestRunner().run(test, clear_globs=False).failed
    else:
        exec(compile(text, f"an example in {page.name}", "exec"), variables)


@every_page
@pytest.mark.usefixtures("folder")
def test_the_examples_run(page, url, monkeypatch):
    monkeypatch.setattr(Client.__init__, "__defaults__", (url, *Client.__init__.__defaults__[1:]))
    variables, request = {}, ""
    for language, written, answer in BLOCK.findall(read(page)):
        text = ADDRESS.sub(url, written)
        if language == "json":
            run_request(request := text, url)
        elif language == "sh":
            for name in re.findall(r"@([\w-]+\.json)", text):
                if not Path(name).exists():
                    Path(name).write_text(request, encoding="utf-8")
            run_curls(text, answer, url)
        elif language in ("python", "pycon"):
            run_python(text, variables, page)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def links(page):
    """Each relative link's file and anchor."""
    for target in re.findall(r'(?:\]\(|src=")([^)"\s]+)', prose(page)):
        if "://" not in target:
            path, _, anchor = target.partition("#")
            yield (page.parent / path).resolve() if path else page, anchor


@every_page
def test_the_links_lead_somewhere(page):
    broken = [(path, part) for path, part in links(page) if not path.exists() or (part and part not in anchors(path))]
    assert not broken


def test_the_readme_lists_every_page_and_every_picture_is_shown():
    assert set(PAGES[1:]) <= {path for path, _ in links(PAGES[0])}
    pictures = {path for path in ROOT.glob("docs/images/*.*") if path.suffix != ".py"}
    assert pictures <= {path for page in PAGES for path, _ in links(page)}


def test_every_route_is_listed(schema):
    text = read(ROOT / "docs/api.md")
    routes = [f"`{method.upper()} {path}`" for path, methods in schema["paths"].items() for method in methods]
    # One section describes all the links.
    links = {
        f"`GET {path}`"
        for path, methods in schema["paths"].items()
        if "Links" in methods.get("get", {}).get("tags", ())
    }
    assert [route for route in routes if route not in text and route not in links] == []


def words_in(part, schema, seen):
    """The names of the fields and parameters that a part of the schema leads to, and the choices that they have."""
    if isinstance(part, dict):
        if (name := part.get("$ref", "").rpartition("/")[2]) and name not in seen:
            seen.add(name)
            yield from words_in(schema["components"]["schemas"][name], schema, seen)
        yield from [*part.get("properties", ()), *part.get("enum", ())]
        yield from [part[key] for key in ("const", "name") if isinstance(part.get(key), str)]
        part = [value for key, value in part.items() if key not in ("examples", "responses")]
    if isinstance(part, list):
        for item in part:
            yield from words_in(item, schema, seen)


def test_every_field_parameter_and_choice_is_named(schema):
    code = " ".join(span for page in PAGES for span in re.findall(r"`[^`]+`", prose(page)))
    wanted = {word for word in words_in(schema["paths"], schema, set()) if isinstance(word, str)}
    assert {"crease_angle", "hidden_line", "through", "as"} <= wanted
    assert wanted - set(re.findall(r"[\w-]+", code)) == set()


def test_the_tour_prints_the_village():
    (text,) = (text for language, text, _ in BLOCK.findall(read(ROOT / "docs/tour.md")) if language == "json")
    assert json.loads(text) == EXAMPLES["village"].request


def tour_figures(api):
    """The rows of the tour's matrices and tables, by heading."""
    request, gable = village(), [2, 3, 7, 9, 6]
    matrices, culled = api.stage("matrices", request), api.stage("culled", request)
    world, camera, screen = (
        api.stage(f"{name}-space", request)["objects"][0] for name in ("world", "camera", "screen")
    )
    cut = [each for each in api.stage("clipped", request)["polygons"] if each["status"] == "clipped"]
    spans = api.stage("raster", changed(request, image={"width": 32, "height": 24}))["polygons"][0]["spans"]
    hits = api.stage("pixel", request, x=400, y=300)["hits"]
    assert world["faces"][3] == gable
    assert [hit["outcome"] for hit in hits] == re.findall(r"\d \| ([a-z]+) \|", read(ROOT / "docs/tour.md"))

    def by_vertex(*columns):
        return [np.hstack([vertex, *(column[vertex] for column in columns)]) for vertex in gable]

    def faces(fate, number):
        return [each["face"] for each in culled[fate] if each["object"] == number]

    mesh = request["scene"]["meshes"]["house"]["vertices"]
    counts = [[each["object"], each["face"], len(world["faces"][each["face"]]), len(each["ndc"])] for each in cut]
    corners = zip(cut[0]["source"], cut[0]["ndc"], cut[0]["pixel"], strict=True)
    return {
        "World space": matrices["objects"][0]["model"] + by_vertex(mesh, world["vertices"]),
        "Camera space": matrices["view"] + by_vertex(camera["vertices"]),
        "Projection": matrices["projection"] + by_vertex(screen["clip"], screen["ndc"]),
        "Clipping": counts + [[source] * (source is not None) + ndc + pixel for source, ndc, pixel in corners],
        "Culling": [[number, *faces("kept", number), *faces("culled", number)] for number in range(3)],
        "Scan conversion": spans[:4],
        "Visibility": [[hit["object"], hit["face"], hit["depth"]] for hit in hits],
    }


def test_the_tours_numbers_are_the_services(api):
    printed = {}
    for section in read(ROOT / "docs/tour.md").split("\n## ")[1:]:
        rows = re.findall(r"^(?:[-\d. ]+|\| (?:\d|null).*)$", section, re.MULTILINE)
        if rows:
            printed[section.partition("\n")[0]] = [list(map(float, re.findall(r"-?[\d.]+", row))) for row in rows]
    expected = tour_figures(api)
    assert printed.keys() == expected.keys()
    for heading, rows in expected.items():
        assert printed[heading] == [pytest.approx(list(row), abs=ROUNDED) for row in rows], heading


def test_the_floor_plans_order_is_the_services(api):
    request = EXAMPLES["floor-plan"].request
    tree, walk = (api.post(f"/v1/bsp/{name}", request).json() for name in ("tree", "traversal"))
    nodes = [[tree["polygons"][each]["label"] for each in tree["nodes"][node]["polygons"]] for node in walk["nodes"]]
    assert " | ".join(map(" ".join, nodes)) in read(ROOT / "docs/visibility.md")
