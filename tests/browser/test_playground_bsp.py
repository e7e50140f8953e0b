"""The playground's BSP tab: the eye, the walk and the building."""

import json
from xml.etree import ElementTree

import numpy as np
import pytest
from playwright.sync_api import expect

from tests.support.playground import FLOOR_PLAN, VILLAGE, drag, figure_in, middle_of, request_in, settled, show

pytestmark = pytest.mark.process

PLAN = "/#example=floor-plan&tab=bsp"


def eye_on_screen(page):
    """Where the plan draws it, in the page's pixels."""
    root, box = ElementTree.fromstring(figure_in(page)), page.locator("#picture").bounding_box()
    dot = root.find(".//*[@class='eye']/{*}circle")
    size, room = np.array(root.get("viewBox").split()[2:], float), np.array([box["width"], box["height"]])
    from_middle = np.array([dot.get("cx"), dot.get("cy")], float) - size / 2
    return (box["x"], box["y"]) + room / 2 + from_middle * min(room / size)


def order_in(page):
    return ", ".join(settled(page).locator("#numbers tbody td:nth-child(2)").all_inner_texts()).split(", ")


def order_for(api, request):
    tree, walk = (api.post(f"/v1/bsp/{name}", request).json() for name in ("tree", "traversal"))
    return [tree["polygons"][each]["label"] for each in walk["order"]]


def test_the_eye_follows_a_drag_and_the_order_changes(api, visit):
    page = settled(visit(PLAN))
    before, box = order_in(page), page.locator("#screen").bounding_box()
    assert before == order_for(api, FLOOR_PLAN)
    end = box["x"] + 0.58 * box["width"], box["y"] + 0.4 * box["height"]
    drag(page, eye_on_screen(page), end)
    assert eye_on_screen(page) == pytest.approx(end, abs=1.5)
    assert order_in(page) == order_for(api, request_in(page)) != before
    page.get_by_role("button", name="Reset view").click()
    assert request_in(page) == FLOOR_PLAN
    assert order_in(page) == before


def test_in_the_round_a_drag_moves_the_eye_only_if_it_starts_there(visit):
    page = settled(visit("/#example=village&tab=bsp"))
    before, elsewhere = figure_in(page), np.array(middle_of(page)[:2])
    drag(page, elsewhere, np.add(elsewhere, (15, 0)))
    assert request_in(page) == VILLAGE
    assert figure_in(page) != before
    drag(page, eye_on_screen(page), elsewhere)
    assert "viewpoint" in request_in(page)


def test_a_typed_viewpoint_is_taken_and_troubles_no_other_tab(api, visit):
    page = settled(visit(PLAN))
    request = FLOOR_PLAN | {"viewpoint": [9, 1, -9]}
    with page.expect_response("**/v1/bsp/traversal"):
        page.locator("#text").fill(json.dumps(request))
    assert order_in(page) == order_for(api, request) != order_for(api, FLOOR_PLAN)
    show(page, "Picture")
    expect(page.locator("#notices")).to_be_empty()
    assert request_in(page) == request


def test_the_building_goes_a_split_at_a_time_and_plays_to_its_end(api, visit):
    page = settled(visit(PLAN))
    steps = api.post("/v1/bsp/tree?steps=true", FLOOR_PLAN).json()["steps"]
    page.get_by_label("Step through").select_option("build")
    for step in steps:
        settled(page).get_by_role("button", name="Next step").click()
        expect(page.locator("#narration")).to_contain_text(f"Split by the plane of {step['splitter']}.")
    last = {"steps": True, "panel": "plan", "step": len(steps), "format": "svg"}
    assert figure_in(page) == api.post("/v1/bsp/tree", FLOOR_PLAN, params=last).content
    tree, panel = (page.locator(each).bounding_box() for each in ("#tree img", "#tree"))
    assert 0.8 * panel["width"] < tree["width"] <= panel["width"]
    assert tree["height"] <= panel["height"]
    page.clock.install(time=0)
    page.clock.pause_at(3600)
    page.get_by_role("button", name="Play").click()
    expect(page.get_by_role("slider")).to_have_value("1")
    page.clock.run_for(60_000)
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    expect(page.get_by_role("slider")).to_have_value(str(len(steps)))


def test_a_large_tree_gains_its_labels_when_it_is_clicked(api, visit):
    page = settled(visit(PLAN))
    request = {"scene": {"objects": [{"mesh": {"type": "torus", "segments": 16}}]}}
    page.locator("#text").fill(json.dumps(request))
    expect(page.locator("#tree img")).to_have_js_property("naturalWidth", 760)
    settled(page).locator("#tree").click()
    expect(page.locator("#tree")).to_have_attribute("aria-pressed", "true")
    expect(page.locator("#tree")).not_to_have_js_property("scrollLeft", 0)
    svg = ElementTree.fromstring(api.post("/v1/bsp/traversal?panel=tree&labels=true&format=svg", request).text)
    boxes = [group[0] for group in svg if group.get("id")]
    middles = [
        [float(box.get(at)) + float(box.get(size)) / 2 for at, size in (("x", "width"), ("y", "height"))]
        for box in boxes
    ]
    middle = page.locator("#tree").evaluate(
        "it => [it.scrollLeft + it.clientWidth / 2, it.scrollTop + it.clientHeight / 2]"
    )
    assert pytest.approx(middle, abs=3) in middles
