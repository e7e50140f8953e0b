"""The playground's address. Each visit is a fresh browser context, which remembers nothing."""

import base64
import json
import zlib

import pytest
from playwright.sync_api import expect

from tests.support.playground import FLOOR_PLAN, VILLAGE, figure_in, pick, request_in, settled, show, write
from tests.support.scenes import BOX, painted, scene

pytestmark = pytest.mark.process

CLIPBOARD = {"permissions": ["clipboard-read", "clipboard-write"]}


def shared(page, url):
    page.get_by_role("button", name="Copy link").click()
    expect(page.locator("#snippet-status")).to_contain_text("Copied")
    link = page.evaluate("navigator.clipboard.readText()")
    expect(page).to_have_url(link)
    return link.removeprefix(url)


def packed(content):
    return base64.urlsafe_b64encode(zlib.compress(content)).decode().rstrip("=")


def test_a_link_holds_the_example_the_tab_and_the_step(visit, url):
    page = settled(visit(**CLIPBOARD))
    pick(page, "floor-plan")
    show(page, "BSP tree")
    for _ in range(3):
        page.get_by_role("button", name="Next step").click()
    link = shared(settled(page), url)
    assert link == "/#example=floor-plan&tab=bsp&step=3"
    fresh = settled(visit(link))
    assert request_in(fresh) == FLOOR_PLAN
    expect(fresh.get_by_role("tab", selected=True)).to_have_text("BSP tree")
    expect(fresh.get_by_role("slider")).to_have_value("3")
    assert figure_in(fresh) == figure_in(page)


def test_a_link_holds_an_edited_request_as_it_was_typed_and_the_picked_face(visit, url):
    page, request = settled(visit(**CLIPBOARD)), scene(painted(BOX, "red") | {"name": "würfel & #1"})
    text = json.dumps(request, indent=3, ensure_ascii=False)
    write(page, text)
    show(page, "Pixels")
    page.locator("#numbers tbody tr").nth(1).click()
    fresh = settled(visit(shared(settled(page), url)))
    expect(fresh.locator("#text")).to_have_value(text)
    expect(fresh.locator("#numbers tbody tr").nth(1)).to_have_attribute("aria-current", "true")
    assert figure_in(fresh) == figure_in(page)


def test_a_program_can_write_a_link_and_a_bad_link_says_what_is_wrong(visit, url):
    letters = packed(json.dumps(scene(BOX)).encode())
    page = settled(visit(f"/#request={letters}&tab=world&azimuth=north&elevation=400"))
    assert request_in(page) == scene(BOX)
    expect(page.locator("#notices")).to_be_empty()
    pick(page, "village")
    for fragment, problem in {
        f"request={letters[:-9]}": "cut short",
        f"request={packed(bytes(2**20 + 1))}": "over 1 MiB",
        "example=nowhere": "none of that name",
    }.items():
        page.goto(f"{url}/#{fragment}")
        expect(page.locator("#source-problem")).to_contain_text(problem)
        assert request_in(settled(page)) == VILLAGE
