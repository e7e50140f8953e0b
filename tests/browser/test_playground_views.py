"""The playground's right side: the stages, the lessons, the gestures and the pixel."""

import json
import math

import numpy as np
import pytest
from playwright.sync_api import expect

from service.examples import EXAMPLES
from tests.support.playground import (
    drag,
    figure_in,
    figures_in,
    middle_of,
    pick,
    picture_in,
    request_in,
    saved,
    settled,
    show,
    write,
)
from tests.support.scenes import BOX, scene, village

pytestmark = pytest.mark.process

TABS = ("World", "Camera", "NDC", "Clipped", "Culled", "Order", "Pixels", "Picture", "Warnock", "BSP tree")
PHONE = {"viewport": {"width": 360, "height": 740}, "has_touch": True, "is_mobile": True}
FRONTAL = {"position": [0, 0, 4], "target": [0, 0, 0]}


def test_each_stage_has_a_picture_and_its_numbers(api, visit):
    page, figures = settled(visit()), {}
    for tab in TABS:
        show(page, tab)
        assert (picture_in(page)[..., :3] < 250).any(axis=2).mean() > 0.01, tab
        expect(page.locator("#notices")).to_be_empty()
        figures[tab] = figures_in(page)
    statuses = [each["status"] for each in api.stage("clipped", village())["polygons"]]
    assert figures["World"] == {"objects": 3, "vertices": 10 + 10 + 8, "faces": 7 + 7 + 6}
    assert figures["Camera"] == {"near": 2, "far": 10}
    assert figures["Clipped"]["clipped"] == statuses.count("clipped") > 0
    assert figures["Culled"] == {"kept": 8, "culled": len(statuses) - 8}
    assert figures["Picture"]["drawn"] == figures["Order"]["faces"] == 8


def test_a_view_is_the_services_figure_and_saves_as_it_is_seen(api, visit):
    page = settled(visit("/#example=village&tab=world&azimuth=30&elevation=20"))
    page.locator("#screen").press("ArrowRight")
    route, turned = "/v1/stages/world-space", {"azimuth": 20, "elevation": 20}
    assert figure_in(page) == api.post(route, village(), params=turned | {"format": "svg"}).content
    assert saved(page, "SVG") == ("world-space.svg", figure_in(page))
    assert saved(page, "PNG")[1] == api.post(route, village(), params=turned | {"format": "png"}).content
    assert json.loads(saved(page, "JSON")[1]) == api.stage("world-space", village())


def test_a_picked_face_is_clipped_plane_by_plane(api, visit):
    page = settled(visit("/#example=village&tab=clipped"))
    cut = next(each for each in api.stage("clipped", village())["polygons"] if each["status"] == "clipped")
    page.locator("#numbers tbody tr").first.click()
    face = {"object": cut["object"], "face": cut["face"], "format": "svg"}
    assert figure_in(page) == api.post("/v1/stages/clipped", village(), params=face).content
    expect(page.locator("#corners th.number")).to_have_count(len(cut["ndc"]))


def test_each_lesson_has_a_figure_and_numbers_to_four_decimals(api, visit):
    page = settled(visit("/#tab=geometry"))
    for lesson in api.client.get("/v1/examples").json()["lessons"]:
        pick(page, lesson["name"])
        assert request_in(page) == lesson["request"]
        expect(page.locator("#notices")).to_be_empty()
        assert page.locator("#numbers").inner_text()
        if lesson["lesson"] == "vectors":
            with page.expect_response("**/v1/geometry/vectors"):
                page.locator("#text").fill('{"a": [1, 1], "b": [-1, 0]}')
            expect(page.locator("#numbers")).to_contain_text("(0.7071, 0.7071)")
            expect(page.locator("#numbers")).to_contain_text("135°")
    show(page, "Picture")
    assert request_in(page) == EXAMPLES["village"].request


def test_orbiting_keeps_the_horizon_level(visit):
    page = settled(visit())
    write(page, scene(BOX, camera=FRONTAL))
    for key in ("ArrowRight", "ArrowUp", "ArrowLeft", "ArrowDown"):
        for _ in range(3):
            page.locator("#screen").press(key)
    assert request_in(settled(page))["camera"] == FRONTAL | {"up": [0, 1, 0]}
    x, y, radius = middle_of(page)
    drag(page, (x, y), (x + radius / 2, y + radius / 2))
    # Half the radius is 30 degrees, each way.
    assert request_in(page)["camera"]["position"] == pytest.approx([-math.sqrt(3), 2, 3], abs=0.02)
    assert request_in(page)["camera"]["up"] == [0, 1, 0]


def test_the_free_arcball_turns_by_the_angle_on_the_virtual_sphere(visit):
    page = settled(visit())
    write(page, scene(BOX, camera=FRONTAL))
    page.get_by_label("Free arcball").check()
    x, y, radius = middle_of(page)
    drag(page, (x, y), (x, y + radius / 2))
    # Half the radius is 30 degrees. The box turns down, so the camera goes up.
    assert request_in(page)["camera"]["position"] == pytest.approx([0, 2, 2 * math.sqrt(3)], abs=0.02)
    assert request_in(page)["camera"]["up"] == pytest.approx([0, math.sqrt(3) / 2, -0.5], abs=0.01)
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


def test_scenes_with_no_faces_or_very_many(visit):
    page = settled(visit())
    write(page, scene({"vertices": [[0, 0, 0], [1, 1, 1]], "lines": [[0, 1]], "points": [0]}, {"children": []}))
    for tab in TABS:
        show(page, tab)
        expect(page.locator("#notices .error")).to_have_count(0)
    write(page, scene({"type": "plane", "segments": 55}))
    expect(page.locator("#notices")).to_contain_text("3,025 faces")
    page.get_by_role("button", name="List them anyway").click()
    assert figures_in(settled(page))["splits"] == 0


def test_the_keyboard_alone_is_enough(visit):
    page = settled(visit())
    write(page, scene(BOX, camera=FRONTAL))
    page.get_by_role("tab", name="Picture").press("ArrowLeft")
    expect(page.get_by_role("tab", name="Pixels")).to_be_focused()
    expect(page.locator("#view-title")).to_have_text("Scan conversion")
    page.keyboard.press("ArrowRight")
    settled(page)
    for key in ["Tab"] * 5 + ["ArrowDown"] * 3 + ["+"]:
        page.keyboard.press(key)
    assert request_in(settled(page))["camera"]["position"] == pytest.approx([0, 1.6, 1.6 * math.sqrt(3)], abs=1e-3)
    page.keyboard.press("Enter")
    expect(page.locator("#pixel-story")).to_contain_text("Face 0:4 is the nearest")


def test_a_dark_phone_fits_the_widest_views_and_pinches(visit):
    page = settled(visit(color_scheme="dark", **PHONE))
    assert page.evaluate("getComputedStyle(document.body).backgroundColor.match(/\\d+/g).every(part => part < 60)")
    for tab in ("NDC", "Culled", "BSP tree", "Geometry", "Picture"):
        show(page, tab)
        assert page.evaluate("document.documentElement.scrollWidth") == 360, tab
    write(page, scene(BOX, camera=FRONTAL))
    page.locator("#screen").scroll_into_view_if_needed()
    (x, y, _), touch = middle_of(page), page.context.new_cdp_session(page)
    for kind, reach in (("touchStart", 40), ("touchMove", 80), ("touchEnd", None)):
        fingers = [{"x": x + side * reach, "y": y, "id": 1 + side} for side in (-1, 1) if reach]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": fingers})
    assert request_in(settled(page))["camera"]["position"] == pytest.approx([0, 0, 2], abs=0.05)
