"""The playground's right side: the stages, the gestures, the pixel and the tree."""

import math

import numpy as np
import pytest
from playwright.sync_api import expect

from service.examples import EXAMPLES
from tests.support.playground import figures_in, middle_of, pick, picture_in, request_in, settled, show, write
from tests.support.scenes import BOX, floor_plan, scene, village

pytestmark = pytest.mark.process

TABS = ("World", "Camera", "Clipped", "Culled", "Picture", "BSP tree")
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
FRONTAL = {"position": [0, 0, 4], "target": [0, 0, 0]}


def test_each_stage_has_a_picture_and_its_numbers(api, visit):
    page, figures = settled(visit()), {}
    for tab in TABS:
        show(page, tab)
        assert (picture_in(page)[..., 3] == 255).mean() > 0.01, tab
        figures[tab] = figures_in(page)
    statuses = [each["status"] for each in api.stage("clipped", village())["polygons"]]
    assert figures["World"] == {"objects": 3, "vertices": 10 + 10 + 8, "faces": 7 + 7 + 6}
    assert figures["Camera"] == {"near": 2, "far": 10}
    assert figures["Clipped"]["clipped"] == statuses.count("clipped") > 0
    assert figures["Culled"] == {"kept": 8, "culled": len(statuses) - 8}
    assert figures["Picture"]["drawn"] == 8


def test_marks_lie_on_what_the_service_drew_also_after_a_turn(visit):
    page = settled(visit())
    write(page, scene(BOX, camera=FRONTAL))
    show(page, "Culled")
    page.locator("#screen").press("ArrowRight")
    before = picture_in(page)
    page.locator("#screen").press("ArrowDown")
    drawn = picture_in(page)
    assert (drawn != before).any()
    for row in page.locator("#numbers tbody tr").all():
        row.hover()
        corners = np.array(page.locator("polygon.pointed").get_attribute("points").replace(",", " ").split(), float)
        x, y = corners.reshape(4, 2).mean(axis=0)
        assert drawn[int(y), int(x), 3] == 255


def test_a_drag_turns_the_camera_by_the_angle_on_the_virtual_sphere(visit):
    page = settled(visit())
    write(page, scene(BOX, camera=FRONTAL))
    x, y, radius = middle_of(page)
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + radius / 2, y, steps=4)
    page.mouse.up()
    # Half the radius is 30 degrees. The box turns to the right, so the camera goes to the left.
    assert request_in(settled(page))["camera"]["position"] == pytest.approx([-2, 0, 2 * math.sqrt(3)], abs=0.02)
    page.get_by_role("button", name="Reset view").click()
    assert request_in(page)["camera"] == FRONTAL


@pytest.mark.parametrize("name", ["perspective", "cabinet", "phigs"])
def test_zooming_in_and_out_again_restores_the_picture(visit, name):
    page = settled(visit())
    pick(page, name)

    def covered_after(scroll):
        text = page.locator("#text").input_value()
        page.mouse.move(*middle_of(page)[:2])
        page.mouse.wheel(0, scroll)
        expect(page.locator("#text")).not_to_have_value(text)
        return (picture_in(page)[..., :3] < 250).any(axis=2).mean()

    at_first = (picture_in(page)[..., :3] < 250).any(axis=2).mean()
    assert covered_after(-100) > 1.1 * at_first
    assert covered_after(100) == pytest.approx(at_first, rel=0.02)


def test_a_clicked_pixel_is_explained_and_the_painters_mistake_named(api, visit):
    page, request = settled(visit()), EXAMPLES["cycle"].request
    pick(page, "cycle")
    wrong = api.buffers(request)["object_id"] != api.buffers(request | {"pipeline": {}})["object_id"]
    row, column = np.median(np.argwhere(wrong), axis=0).astype(int)
    box, (x, y, _) = page.locator("#picture").bounding_box(), middle_of(page)
    scale = min(box["width"] / 800, box["height"] / 600)
    page.mouse.click(x + (column + 0.5 - 400) * scale, y + (row + 0.5 - 300) * scale)
    expect(page.locator("#pixel-story")).to_contain_text("was painted last, although")
    at = [int(field.input_value()) for field in page.locator(".pixel input").all()]
    assert at == pytest.approx([column, row], abs=1)
    expect(page.locator(".swatch")).to_have_text(f"#{bytes(api.picture(request)[at[1], at[0], :3].tolist()).hex()}")
    page.get_by_label("Algorithm").select_option("newell")
    expect(page.locator("#pixel-story")).to_contain_text("is the nearest")


def test_the_traversal_lights_each_node_with_its_polygons(api, visit):
    page = settled(visit("/#bsp"))
    pick(page, "floor-plan")
    tree, walk = (api.post(f"/v1/bsp/{name}", floor_plan()).json() for name in ("tree", "traversal"))
    assert page.locator(".tree g").count() == len(tree["nodes"])
    for node in walk["nodes"]:
        page.get_by_role("button", name="Next step").click()
        labels = [tree["polygons"][each]["label"] for each in tree["nodes"][node]["polygons"]]
        expect(page.locator(".tree .lit title")).to_have_text(", ".join(labels))
        expect(settled(page).locator("#overlay .lit")).to_have_count(len(labels))
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    page.get_by_role("button", name="Play").click()
    expect(page.get_by_role("button", name="Pause")).to_be_visible()
    page.clock.run_for(60_000)
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    assert page.locator(".tree .done").count() == len(tree["nodes"]) - 1


def test_scenes_with_no_faces_or_very_many(visit):
    page = settled(visit())
    write(page, scene({"vertices": [[0, 0, 0], [1, 1, 1]], "lines": [[0, 1]], "points": [0]}, {"children": []}))
    for tab in TABS:
        show(page, tab)
        expect(page.locator("#notices")).to_be_empty()
    write(page, scene({"type": "plane", "segments": 55}))
    expect(page.locator("#notices")).to_contain_text("3,025 faces")
    page.get_by_role("button", name="List them anyway").click()
    assert figures_in(settled(page))["splits"] == 0


def test_the_keyboard_alone_is_enough(visit):
    page = settled(visit())
    write(page, scene(BOX, camera=FRONTAL))
    page.get_by_role("tab", name="Picture").press("ArrowLeft")
    expect(page.get_by_role("tab", name="Culled")).to_be_focused()
    expect(page.locator("#view-title")).to_have_text("Culling")
    page.keyboard.press("ArrowRight")
    settled(page)
    for key in ["Tab"] * 5 + ["ArrowDown"] * 3 + ["+"]:
        page.keyboard.press(key)
    assert request_in(settled(page))["camera"]["position"] == pytest.approx([0, 1.6, 1.6 * math.sqrt(3)], abs=1e-3)
    page.keyboard.press("Enter")
    expect(page.locator("#pixel-story")).to_contain_text("object 0:4 is the nearest")


def test_a_dark_phone_fits_every_view_and_pinches(visit):
    page = settled(visit(color_scheme="dark", **PHONE))
    assert page.evaluate("getComputedStyle(document.body).backgroundColor.match(/\\d+/g).every(part => part < 60)")
    for tab in (*TABS, "Picture"):
        show(page, tab)
        assert page.evaluate("document.documentElement.scrollWidth") == 360, tab
    write(page, scene(BOX, camera=FRONTAL))
    page.locator("#screen").scroll_into_view_if_needed()
    (x, y, _), touch = middle_of(page), page.context.new_cdp_session(page)
    for kind, reach in (("touchStart", 40), ("touchMove", 80), ("touchEnd", None)):
        fingers = [{"x": x + side * reach, "y": y, "id": 1 + side} for side in (-1, 1) if reach]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    assert request_in(settled(page))["camera"]["position"] == pytest.approx([0, 0, 2], abs=0.05)
