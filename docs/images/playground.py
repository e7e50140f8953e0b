"""Photographs the playground for the README: `make pictures`. It needs Chromium."""

import io
from pathlib import Path

from PIL import Image
from playwright.sync_api import sync_playwright

from tests.support.browser import FLAGS, chromium
from tests.support.listening import listening
from tests.support.playground import settled


def main() -> None:
    with listening() as url, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium(), args=FLAGS)
        page = browser.new_page(viewport={"width": 1366, "height": 768}, color_scheme="light")
        page.goto(f"{url}/#example=floor-plan&tab=bsp&step=7")
        shot = Image.open(io.BytesIO(settled(page).screenshot())).convert("RGB")
    shot.save(Path(__file__).with_name("playground.webp"), quality=90)


if __name__ == "__main__":
    main()
