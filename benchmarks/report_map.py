"""Times an HTML report in Chromium: loading, and panning and zooming its map. Prints a Markdown table.

    python benchmarks/report_map.py REPORT.html... [--pictures FOLDER]

It needs Playwright and `chromium` on the PATH. The browser can reach no host.
"""

from __future__ import annotations

import argparse
import shutil
import time
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

_FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-first-run",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]
_PAINTED = "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
_SETTLED = "map.pictured.x === map.view.x && map.pictured.scale === map.view.scale"
# The middle of the view moves to the first point, so that zooming in does not end on empty land.
_TO_A_POINT = "const { xy } = map.layers.at(-1); map.view.x = xy[0]; map.view.y = xy[1]; map.redraw()"


def steps(page: Page, report: Path) -> dict[str, Callable[[], object]]:
    """What a reader does with the map, in this order."""

    def drag() -> None:
        box = page.locator("#map").bounding_box()
        x = box["x"] + box["width"] / 2
        y = box["y"] + box["height"] / 2
        page.mouse.move(x, y)
        page.mouse.down()
        page.mouse.move(x + 60, y + 30, steps=20)
        page.mouse.up()

    def zoom() -> None:
        page.evaluate(_TO_A_POINT)
        for _ in range(4):
            page.keyboard.press("+")

    return {
        "load": lambda: page.goto(report.resolve().as_uri(), timeout=120_000),
        "drag the country in 20 steps": drag,
        "zoom in 16 times": zoom,
        "zoom in 16 times more": zoom,
        "drag the town in 20 steps": drag,
        "click on a point": lambda: (page.evaluate(_TO_A_POINT), page.click("#map")),
        "show all again": lambda: page.click("#fit"),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("reports", nargs="+", type=Path, metavar="REPORT")
    parser.add_argument("--pictures", type=Path, metavar="FOLDER", help="save a screenshot after each step")
    args = parser.parse_args()
    print("| Report | Step | s | CPU s of the page | Script memory, MB |\n|---|---|--:|--:|--:|")
    with sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium"), args=_FLAGS)
        for report in args.reports:
            page = browser.new_page(viewport={"width": 1400, "height": 900})
            meter = page.context.new_cdp_session(page)
            meter.send("Performance.enable", {"timeDomain": "threadTicks"})
            busy = 0.0
            for number, (title, step) in enumerate(steps(page, report).items()):
                start = time.perf_counter()
                step()
                page.evaluate(_PAINTED)
                while not page.evaluate(_SETTLED):
                    page.evaluate(_PAINTED)
                seconds = time.perf_counter() - start
                metrics = {each["name"]: each["value"] for each in meter.send("Performance.getMetrics")["metrics"]}
                cpu_seconds = metrics["TaskDuration"] - busy
                busy = metrics["TaskDuration"]
                megabytes = metrics["JSHeapUsedSize"] / 1e6
                print(f"| {report.name} | {title} | {seconds:.2f} | {cpu_seconds:.2f} | {megabytes:.0f} |", flush=True)
                if args.pictures:
                    page.screenshot(path=args.pictures / f"{report.stem}-{number}.png")
            page.close()


if __name__ == "__main__":
    main()
