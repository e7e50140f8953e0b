"""The playground's left side: where a request comes from, editing it, and taking it away."""

import json
import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from playwright.sync_api import expect

from service.examples import EXAMPLES
from tests.formats.test_slicers import bambu
from tests.support.listening import listening
from tests.support.playground import figure_in, figures_in, pick, picture_in, request_in, settled, show, write
from tests.support.scenes import BOX, painted, scene, village
from tests.support.uploads import PAINTED_OBJ, STL, is_red

pytestmark = pytest.mark.process

DROP = """files => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of Object.entries(files)) dataTransfer.items.add(new File([text], name));
    for (const type of ["dragenter", "drop"]) dispatchEvent(new DragEvent(type, { dataTransfer }));
}"""


def test_each_example_shows_its_request_and_its_picture(api, visit):
    page = settled(visit())
    for name, example in EXAMPLES.items():
        pick(page, name)
        assert request_in(page) == example.request
        np.testing.assert_array_equal(picture_in(page), api.picture(example.request))


def test_mistakes_are_marked_at_their_place_and_lose_nothing(visit):
    page = settled(visit(refusals=[422]))
    before = picture_in(page)
    page.locator("#text").fill('{\n"scene": {\n"objects": [{},]\n}}')
    expect(page.locator("#problems")).to_have_text("Line 3 JSON allows no comma after the last item.")
    write(page, '{"scene": {"objects": [\n{},\n{"mesh": "a/b"}],\n"meshes": {"a/b":\n{"type": "box", "szie": 2}}}}')
    expect(page.locator("#problems")).to_contain_text('Line 5 Unknown field. Did you mean "size"')
    expect(page.locator(".mistake mark")).to_have_text('"szie": 2')
    np.testing.assert_array_equal(picture_in(page), before)
    page.locator("#problems button").click()
    page.keyboard.type('"size": 2')
    expect(page.locator("#notices")).to_be_empty()
    assert figures_in(page)["faces"] == 6


def test_edits_outlive_another_example_and_a_reload_until_they_are_reverted(visit):
    page = settled(visit())
    write(page, scene(BOX))
    pick(page, "cycle")
    page.reload()
    pick(settled(page), "village")
    assert request_in(page) == scene(BOX)
    page.get_by_role("button", name="Revert").click()
    assert request_in(page) == EXAMPLES["village"].request


def test_the_menus_set_one_field_each_and_keep_the_layout(api, visit):
    page = settled(visit())
    text = '{"scene":   {"objects": [{"mesh": {"type": "torus"}}]}, "image": {"width": 90, "height": 70}'
    write(page, text + "}")
    for label, value in {"Algorithm": "painter", "Style": "edges", "Shading": "flat", "Buffer": "normal"}.items():
        page.get_by_label(label).select_option(value)
    request = request_in(page)
    assert request["pipeline"] == {"visibility": "painter", "style": "edges", "shading": "flat"}
    assert page.locator("#text").input_value().startswith(text[:-1] + ', "buffer": "normal"}')
    np.testing.assert_array_equal(picture_in(page), api.picture(request))


def test_a_dropped_model_is_drawn_with_its_side_file_and_a_bad_one_loses_nothing(visit):
    page = settled(visit(refusals=[415]))
    page.evaluate(DROP, {name: data.decode() for name, data in PAINTED_OBJ.items()})
    expect(page.locator("#description")).to_contain_text("5 faces")
    assert is_red(picture_in(page))
    kept = request_in(page)
    page.locator("#files").set_input_files({"name": "notes.txt", "mimeType": "text/plain", "buffer": b"Dear reader,"})
    expect(page.locator("#source-problem")).to_contain_text("known format")
    assert request_in(page) == kept
    page.evaluate(DROP, {"mine.json": json.dumps(scene(BOX))})
    expect(page.locator("#description")).to_contain_text("of your own")
    assert request_in(page) == scene(BOX)


def test_a_dropped_stl_says_why_nothing_is_culled_and_offers_the_switch(visit):
    page = settled(visit())
    page.locator("#files").set_input_files({"name": "long_name.stl", "mimeType": "model/stl", "buffer": STL})
    expect(page.locator("#numbers")).to_contain_text("two-sided by default")
    show(page, "Culled")
    expect(page.locator("#notices")).to_contain_text("every face is two-sided")
    assert figures_in(page)["culled"] == 0
    assert "long_name" not in page.locator("#numbers").inner_text() + figure_in(page).decode()
    page.get_by_role("button", name="Make them one-sided").click()
    assert figures_in(settled(page))["culled"] > 0
    assert request_in(page)["scene"]["objects"][0]["material"] == {"double_sided": False}
    expect(page.locator("#notices")).to_be_empty()


def test_a_dropped_project_shows_one_plate_and_a_cloud_is_shaded(visit):
    page = settled(visit())
    page.locator("#files").set_input_files({"name": "print.3mf", "mimeType": "model/3mf", "buffer": bambu()})
    expect(page.locator("#description")).to_contain_text("2 plates")
    assert request_in(page)["scene"]["objects"][0]["mesh"]["plate"] == 1
    page.evaluate(DROP, {"scan.xyz": "0 0 0\n1 0 0\n0 1 1\n"})
    expect(page.locator("#description")).to_contain_text("3 vertices")
    assert request_in(page)["pipeline"] == {"point_size": "auto", "shade_points": True}
    assert (picture_in(settled(page))[..., :3] < 200).any()
    expect(page.locator("#notices")).to_be_empty()


def test_names_are_text(visit):
    page, name = settled(visit()), "<i>x</i>"
    write(page, scene(painted(BOX, "red") | {"name": name}))
    page.get_by_role("button", name="Explain").click()
    for tab in ("Picture", "World", "Camera", "Clipped", "Culled", "BSP tree"):
        show(page, tab)
        expect(page.locator("#numbers")).to_contain_text(name)
        assert page.locator("i").count() == 0


def test_a_download_is_the_file_that_the_request_names(api, visit):
    page, request = settled(visit()), scene(BOX, image={"format": "npy", "buffer": "depth"})
    write(page, request)
    assert picture_in(page).shape == (100, 100, 4)
    with page.expect_download() as download:
        page.get_by_role("button", name="Download").click()
    assert download.value.suggested_filename == "picture.npy"
    np.testing.assert_array_equal(np.load(download.value.path()), api.buffers(request)["depth"])


@pytest.mark.parametrize(("language", "runner"), [("curl", "sh"), ("Python", sys.executable)])
def test_with_a_key_the_page_works_and_its_copied_programs_run(api, visit, tmp_path, pytestconfig, language, runner):
    if language == "curl" and not shutil.which("curl"):
        pytest.skip("needs curl")
    request = village()
    request["scene"]["objects"][0] |= {"name": 'it\'s "$HOME"', "material": {"double_sided": True, "color": None}}
    with listening(api_keys=["sésame"]) as service:
        page = visit(service=service, refusals=[401], permissions=["clipboard-read", "clipboard-write"])
        for status, key in (("until you close", "wrong"), ("refused", "sésame")):
            expect(page.locator("#key-dialog[open]")).to_contain_text(status)
            page.get_by_label("Bearer key").fill(key)
            page.keyboard.press("Enter")
        write(settled(page), request)
        page.get_by_role("button", name=f"Copy as {language}").click()
        expect(page.locator("#snippet-status")).to_contain_text("Copied")
        program = page.evaluate("navigator.clipboard.readText()")
        environment = os.environ | {"VIEWPIPE_KEY": "sésame", "PYTHONPATH": str(pytestconfig.rootpath)}
        subprocess.run([runner, "-c", program], cwd=tmp_path, env=environment, check=True, capture_output=True)
    assert "sésame" not in program
    assert (tmp_path / "picture.png").read_bytes() == api.post("/v1/render", request).content
