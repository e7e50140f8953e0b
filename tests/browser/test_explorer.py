import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.process


def executed(page, operation):
    block = page.locator(f".opblock[id$='-{operation}']")
    block.locator(".opblock-summary-control").click()
    expect(block.locator(".examples-select select").first).to_be_visible()
    block.get_by_role("button", name="Execute").click()
    expect(block.locator(".live-responses-table tbody .response-col_status")).to_have_text("200")
    return block.locator(".live-responses-table")


@pytest.mark.parametrize("operation", ["render", "render_file"])
def test_try_it_out_shows_the_picture(visit, operation):
    expect(executed(visit("/docs"), operation).locator("img")).to_have_js_property("naturalWidth", 800)


def test_required_parameters_are_filled_in(visit):
    page = visit("/docs")
    expect(executed(page, "pixel_stage")).to_contain_text('"visible"')
    assert page.locator(".errors-wrapper").count() == 0
