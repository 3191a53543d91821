"""Renews the manual's pictures of the page and of the HTML report.

Run `python -m docs.pictures.renew` in the repository's root. It needs the test dependencies, and chromium on the PATH.
"""

from pathlib import Path

from lbkconv.text import LANGUAGES
from tests.browsing import launched
from tests.serving import serving

FOLDER = Path(__file__).parent
# These keep the layout of a wide window, and each file under 80 kB.
WINDOW = {"viewport": {"width": 1200, "height": 780}, "device_scale_factor": 0.7}
QUALITY = 74


def picture_page(browser, url, lang):
    """Take the start screen and the verdict on the faulty example. Give the address of its report."""
    page = browser.new_page(locale=lang, **WINDOW)
    page.goto(url)
    faulty_example = page.locator("#check .examples button").first
    faulty_example.wait_for()
    page.screenshot(path=FOLDER / f"start-{lang}.jpg", quality=QUALITY)
    faulty_example.click()
    page.mouse.move(0, 0)
    page.frame_locator("iframe").locator("#legend label").first.wait_for()
    page.screenshot(path=FOLDER / f"verdict-{lang}.jpg", quality=QUALITY)
    return page.get_attribute("iframe", "src").removesuffix("#framed")


def picture_report(browser, url):
    page = browser.new_page(viewport={"width": 1280, "height": 800})
    page.goto(url)
    page.screenshot(path=FOLDER.parent / "report.png")


if __name__ == "__main__":
    with launched() as browser, serving() as client:
        reports = {lang: picture_page(browser, client.server.url, lang) for lang in LANGUAGES}
        picture_report(browser, reports["en"])
