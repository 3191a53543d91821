"""The HTML report, as a reader uses it in a browser."""

import gettext
import hashlib
import math
import shutil
from urllib.parse import parse_qs, urlsplit

import pytest

import lbkconv.text
from lbkconv.interlis.dataset.scope import Scope
from lbkconv.reports import formats
from lbkconv.reports.html import payload
from lbkconv.tasks.styling import painters_for
from lbkconv.text import printable
from tests.formats.qgis.tunnel import with_tunnel
from tests.reports.browser import chromium
from tests.reports.examples import AWKWARD, FAULTY, MARKUP, awkward, finding, mixed, rendered, report_of, validated
from tests.support import FIXTURES, write_model, write_transfer

VIEW = "[map.view.x, map.view.y, map.view.scale]"
_PIXELS = """(() => {
  const { data } = map.context.getImageData(0, 0, map.canvas.width, map.canvas.height), found = new Set();
  for (let i = 0; i < data.length; i += 4) if (data[i + 3] > 140) found.add(data.slice(i, i + 3).join());
  return [...found];
})()"""


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    with chromium(tmp_path_factory.mktemp("profile")) as started:
        yield started


@pytest.fixture
def show(browser, tmp_path):
    def opened(dataset, report, **options):
        formats.write("html", report, dataset, tmp_path / "report.html", painters=painters_for(dataset))
        return browser.open(tmp_path / "report.html", **options)

    yield opened
    assert not browser.errors


@pytest.fixture
def page(show):
    return show(*validated(FAULTY))


def test_without_javascript_it_gives_verdict_findings_and_summary(show):
    page = show(*validated(FAULTY), scripts=False)
    (text,) = page.texts("body")
    for expected in ("Not valid: 6 errors", "write 12.800", "Export with a decimal point", "constraints", "LV95_V1_3"):
        assert expected in text
    assert hashlib.sha256(FAULTY.read_bytes()).hexdigest() in text
    assert f"lbkconv {lbkconv.__version__}" in text
    assert not page.texts("canvas, input")


def test_each_part_of_a_table_is_hashed(tmp_path):
    folder = FIXTURES / "covadis"
    archive = shutil.make_archive(str(tmp_path / "delivery"), "zip", folder)
    for given, files in ((folder, folder.iterdir()), (archive, tmp_path.iterdir())):
        dataset, report = validated(given)
        text = rendered("html", report, dataset)
        assert all(hashlib.sha256(file.read_bytes()).hexdigest() in text for file in files)


def test_every_word_is_translated(monkeypatch):
    class Marks(gettext.NullTranslations):
        def gettext(self, template):
            return f"«{template}»"

    monkeypatch.setattr(lbkconv.text, "catalogue", lambda lang: Marks())
    text = rendered("html", mixed(), lang="de")
    assert '<html lang="de">' in text
    assert all(f"«{word}»" in text for word in ("Findings", "Night", "Zoom in", "Show more", "Not checked", "Fix"))


def test_search_and_severity_filter_the_lists_and_the_map(show):
    page = show(None, mixed())
    assert len(page.texts(".rule li")) == 4
    page.click("[data-severity=error]")
    assert page.texts(".rule li p") == ["Février.", "No lists.", "By the way."]
    assert page.value("map.markers") == []
    page.click("#search")
    page.send("Input.insertText", text="O2 such-day")
    assert page.texts(".rule li p") == ["Février."]
    assert page.texts("#status") == ["Findings that match: 1 of 4"]


def test_the_overview_counts_each_rule_and_leads_to_it(show):
    page = show(None, report_of(*(finding(f"x.r{number % 12}", tid=f"o{number}") for number in range(14))))
    assert page.texts("#overview .count") == ["2", "2", *["1"] * 10]
    assert page.value("document.querySelector('#overview').getBoundingClientRect().bottom < innerHeight")
    page.click("#overview li:last-child a")
    assert page.value("[document.activeElement.parentElement.id, document.activeElement.parentElement.open]") == [
        "rule-11",
        True,
    ]


@pytest.mark.parametrize("scripts", [True, False])
def test_a_finding_names_only_as_much_of_its_file_as_tells_it_from_the_others(show, scripts):
    assert show(*validated(FAULTY), scripts=scripts).texts(".rule li small")[0] == "railwayemission section1 · line 24"
    paths = ("in/a/x.xtf", "in/b/x.xtf", "in/zones.dbf")
    report = report_of(*(finding(file=path, line=3, tid="o1") for path in paths))
    assert show(None, report, scripts=scripts).texts(".rule li small") == [
        "o1 · in/a/x.xtf · line 3",
        "o1 · in/b/x.xtf · line 3",
        "o1 · zones.dbf · record 3",
    ]


def test_one_click_leads_to_a_finding_and_its_marker_names_it(page):
    assert len(page.texts(".pin")) == 6
    page.click(".pin")
    assert page.value(VIEW)[:2] == list(validated(FAULTY)[1].findings[0].position)
    assert "12,800" in page.texts("#callout")[0]
    page.click("#map", -200, 100)
    assert not page.texts("#callout")
    page.click("#map", 0, -18)
    assert "12,800" in page.texts("#callout")[0]


def test_a_click_on_the_data_names_the_object(page):
    page.value("map.marked = []; map.goTo(0); map.selected = -1; map.redraw()")
    page.click("#map")
    assert page.texts("#callout p") == ["Actual emissions: section1"]


def test_mouse_keyboard_and_touch_move_the_map(page):
    (x, y), start = page.middle("#map"), page.value(VIEW)
    east, north, scale = start
    page.mouse("Pressed", x, y, clickCount=1)
    page.mouse("Moved", x + 50, y + 20)
    page.mouse("Released", x + 50, y + 20, clickCount=1)
    assert page.value(VIEW) == pytest.approx([east - 50 / scale, north + 20 / scale, scale], rel=1e-9)
    for key in ("0", "ArrowRight", "+"):
        page.send("Input.dispatchKeyEvent", type="keyDown", key=key)
    assert page.value(VIEW) == pytest.approx([east + 80 / scale, north, 2 * scale], rel=1e-9)
    page.mouse("Wheel", x, y, deltaX=0, deltaY=250, button="none")
    page.wait_for(f"map.view.scale < {1.9 * scale}")
    page.click("#fit")
    assert page.value(VIEW) == start
    for kind, gaps in (("touchStart", (0, 50)), ("touchMove", (0, 150)), ("touchEnd", ())):
        points = [{"x": x + gap, "y": y, "id": number} for number, gap in enumerate(gaps)]
        page.send("Input.dispatchTouchEvent", type=kind, touchPoints=points)
    assert page.value("map.view.scale") == pytest.approx(3 * scale)
    bar = page.value("scaleBar(map.view)")
    assert bar["width"] == pytest.approx(float(bar["label"].removesuffix(" m")) * 3 * scale)


def test_the_register_has_the_standards_colours_by_day_and_night(page):
    # Chapter 5 of the model's documentation: barriers, 70.1 to 75 dB, 65.1 to 70 dB.
    barrier, red, orange = "237,178,245", "255,0,0", "255,175,0"
    page.value(
        "map.layers.forEach(layer => layer.off = !/^(noisebarrier|railwayemission)$/.test(layer.name)); map.fit()"
    )
    assert {barrier, red, orange} & set(page.value(_PIXELS)) == {barrier, red}
    page.click("[data-period='1']")
    assert {barrier, orange} <= set(page.value(_PIXELS))
    assert "Actual emissions\nby night, dB(A)" in page.texts("#legend label")


def test_zones_have_the_covadis_legend_of_their_index(show):
    page = show(*validated(FIXTURES / "covadis"))
    assert {"Airports", "Railway sections"} <= set(page.texts("#legend label"))
    assert "plus de 75 dB(A)" in page.texts(".keys span")
    assert "rgb(70, 0, 200)" in page.value(
        "[...document.querySelectorAll('.swatch')].map(e => e.style.backgroundColor)"
    )
    page.click("[data-period='1']")
    assert "plus de 75 dB(A)" not in page.texts(".keys span")
    assert any("Ln limite" in text for text in page.texts(".keys span"))


def test_a_finding_brings_its_zone_into_view(show):
    dataset, _ = validated(FIXTURES / "covadis")
    zones = next(table for table in dataset.tables.values() if table.cls.name == "N_ZONE_BRUIT_S")
    place = Scope(dataset, zones).place(zones.text("ZONEDEF").to_list().index("04"))  # the limit of Ln
    page = show(dataset, report_of(finding(**place._asdict())))
    shown = "[map.period, ...map.layers.filter(layer => layer.filled && !layer.off).map(layer => layer.title.at(-1))]"
    assert page.value(shown) == [0, "A"]
    page.click(".pin")
    assert page.value(shown) == [1, "C"]


@pytest.mark.parametrize(
    ("path", "host", "crs"),
    [(FAULTY, "wms.geo.admin.ch", "EPSG:2056"), (FIXTURES / "covadis", "data.geopf.fr", "EPSG:2154")],
    ids=["swiss", "french"],
)
def test_no_request_until_the_base_map_is_switched_on(show, path, host, crs):
    page = show(*validated(path))
    page.click("#zoom-in")
    page.value("new Promise(done => setTimeout(done, 350))")
    assert not page.requests
    page.click("#base")
    page.wait_for("Boolean(map.base)")
    (request,) = page.requests
    query = parse_qs(urlsplit(request["url"]).query)
    assert (urlsplit(request["url"]).hostname, query["CRS"]) == (host, [crs])
    assert [*map(float, query["BBOX"][0].split(","))] == pytest.approx(page.value("map.view.bounds()"), abs=0.01)
    assert not request["headers"].get("Referer")
    page.online = False
    page.click("#zoom-in")
    page.wait_for("map.base === null")
    assert page.texts("#credit") == ["The base map could not be loaded."]
    page.errors.clear()


@pytest.mark.parametrize("value", AWKWARD[:3], ids=["markup", "formula", "command"])
def test_users_text_stays_text(show, value):
    page = show(None, awkward(value))
    page.click(".pin")
    assert page.texts(".rule li p, #callout p") == [printable(value)] * 3
    assert page.texts("#files td")[:2] == [printable(value)] * 2
    assert page.value("[document.images.length, document.scripts.length]") == [0, 2]


def test_the_policy_allows_no_other_script(page):
    page.value("document.body.append(Object.assign(document.createElement('script'), {text: 'window.ran = true'}))")
    assert page.value("window.ran") is None
    page.errors.clear()


def other_model(folder, *lines):
    """Lines in a local system, by TID and vertices."""
    domain = "DOMAIN P = COORD 0.0 .. 9000.0, 0.0 .. 9000.0;"
    write_model(folder, "CLASS C = g : POLYLINE WITH (STRAIGHTS) VERTEX P; END C;", before=domain)
    objects = ""
    for tid, vertices in lines:
        line = "".join(f"<COORD><C1>{x}</C1><C2>{y}</C2></COORD>" for x, y in vertices)
        objects += f'<M.T.C TID="{tid}"><g><POLYLINE>{line}</POLYLINE></g></M.T.C>'
    return validated(write_transfer(folder, objects))


def test_another_model_is_drawn_and_stray_points_do_not_shrink_it(show, tmp_path):
    lines = [(f"o{n}", [(n, 0), (n, 100)]) for n in range(9)] + [(MARKUP.replace("<", "&lt;"), [(0, 0), (9, 9)])]
    lines += [("far", [(8e6, 0), (8e6, 5)]), ("huge", [(0, 0), ("1e300", "1e999")])]
    page = show(*other_model(tmp_path, *lines))
    assert page.texts("#legend label") == ["C"]
    assert not page.texts("#periods, #base")
    assert page.value("map.view.scale") > 1
    assert MARKUP in page.value("map.layers[0].tids")


def test_degrees_are_drawn_in_metres(tmp_path):
    dataset, report = other_model(tmp_path, ("o1", [(3, 46), (3, 47)]))
    dataset.sources[0].crs = "EPSG:4326"
    (layer,) = payload.page_data(report, [], dataset, "en")["map"]["layers"]
    assert layer["steps"][3] * layer["grid"] == pytest.approx(111_160, rel=0.001)  # a degree of the meridian


def test_shapes_are_thinned_to_the_budget(tmp_path, monkeypatch):
    monkeypatch.setattr(payload, "MOST_VERTICES", 100)
    dataset, report = other_model(tmp_path, ("o1", [(n / 10, 5) for n in range(1000)]))
    (layer,) = payload.page_data(report, [], dataset, "en")["map"]["layers"]
    assert 40 < layer["vertices"][0] <= 100
    assert sum(layer["steps"][::2]) * layer["grid"] == pytest.approx(99.9, abs=layer["grid"])


def test_of_100000_findings_only_a_few_are_elements(show):
    side = math.isqrt(100_000)
    positions = ((2.6e6 + 30 * (n % side), 1.2e6 + 30 * (n // side)) for n in range(100_000))
    one = finding()
    page = show(None, report_of(*(one._replace(tid=f"o{n}", position=at) for n, at in enumerate(positions))))
    assert page.value("document.querySelectorAll('*').length") < 300
    assert page.value("map.markers.reduce((sum, marker) => sum + marker.members.length, 0)") == 100_000
    page.click(".rest button")
    assert len(page.texts(".rule li")) == 110
    page.click("#search")
    page.send("Input.insertText", text="o99999")
    page.wait_for("map.marked.length === 1")
    assert page.texts(".rule li small") == ["o99999"]


def test_on_paper_every_rule_is_open_and_the_controls_are_gone(show):
    page = show(None, report_of(*(finding(f"x.r{number}") for number in range(12))), size=(700, 900))
    assert len(page.texts(".rule li")) < 12
    page.value("dispatchEvent(new Event('beforeprint'))")
    page.send("Emulation.setEmulatedMedia", media="print")
    seen = len(page.texts(".rule li")), page.texts("input, button")
    page.send("Emulation.setEmulatedMedia", media="")
    assert seen == (12, [])


def test_a_tunnel_has_its_colour_and_a_section_its_tooltip(show, tmp_path):
    page = show(*validated(with_tunnel(tmp_path)))
    assert "150,55,50" in page.value(_PIXELS)
    page.value('map.events.object(map.layers.find((layer) => layer.name === "railwayemission"), 0)')
    tooltip = dict(zip(page.texts(".tooltip dt"), page.texts(".tooltip dd"), strict=True))
    assert tooltip["Emission model"] == "Semibel"
    assert "Actual emission by day [dB(A)]" in tooltip
    assert "Actual emission by night [dB(A)]" not in tooltip
