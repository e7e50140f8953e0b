"""Using the playground as a person does."""

import base64
import json

from playwright.sync_api import expect

from service.examples import EXAMPLES
from tests.support.uploads import pixels

VILLAGE, FLOOR_PLAN = EXAMPLES["village"].request, EXAMPLES["floor-plan"].request
_PICTURE_AS_PNG = """picture => {
    const canvas = Object.assign(document.createElement("canvas"), {
        width: picture.naturalWidth, height: picture.naturalHeight });
    canvas.getContext("2d").drawImage(picture, 0, 0);
    return canvas.toDataURL();
}"""


def settled(page):
    expect(page.locator("#stage")).to_have_attribute("aria-busy", "false")
    return page


def show(page, tab):
    page.get_by_role("tab", name=tab).click()
    settled(page)


def pick(page, example):
    page.get_by_label("Example").select_option(example)
    settled(page)


def write(page, request):
    """Type a valid JSON text or a document, and wait for the service's answer to it."""
    with page.expect_response("**/v1/render"):
        page.locator("#text").fill(request if isinstance(request, str) else json.dumps(request, indent=1))
    settled(page)


def request_in(page):
    return json.loads(page.locator("#text").input_value())


def picture_in(page):
    address = settled(page).locator("#picture").evaluate(_PICTURE_AS_PNG)
    return pixels(base64.b64decode(address.partition(",")[2]))


def figure_in(page):
    """The SVG on the screen. The page may not fetch its own images, so `visit` notes them as they are made."""
    return settled(page).locator("#picture").evaluate("picture => blobs.get(picture.src).text()").encode()


def saved(page, kind):
    """The name and the content of the file that a Save button gives."""
    with page.expect_download() as download:
        page.get_by_role("button", name=kind, exact=True).click()
    return download.value.suggested_filename, download.value.path().read_bytes()


def drag(page, start, end):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(*end, steps=4)
    page.mouse.up()
    settled(page)


def figures_in(page):
    labels, values = (page.locator(f".figures {tag}").all_inner_texts() for tag in ("dt", "dd"))
    return {label: float(value.replace(",", "")) for label, value in zip(labels, values, strict=True)}


def middle_of(page):
    """The x and y of the picture's middle, and the radius of the virtual sphere."""
    box = page.locator("#screen").bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, min(box["width"], box["height"]) / 2
