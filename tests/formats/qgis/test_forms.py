"""Our GeoPackages in a real QGIS, where `user.py` edits them."""

import csv
import json
from pathlib import Path
from types import SimpleNamespace

import pytest

from lbkconv import validate
from lbkconv.api.convert import convert
from lbkconv.api.diff import diff
from lbkconv.api.emission import emission
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.tasks.blank import blank_delivery
from lbkconv.tasks.writing import format_for, write_as
from tests.formats.qgis.tunnel import with_tunnel
from tests.qgis_process import run_in_qgis
from tests.samples import by_tid, load, objects, write_sample
from tests.support import FIXTURES

RAILWAY = "NoisePollutionRegisterForRailwayInfrastructure_LV95_V1_3"


def styled_layers(folder):
    """Computed emission in two formats, then the same noise zones in a GeoPackage and in tables of both layouts."""
    acoustics = FIXTURES / "acoustics"
    with open(acoustics / "sections.csv", encoding="utf-8", newline="") as file:
        rows = list(csv.DictReader(file))
    line = {"type": "LineString", "coordinates": [[4.8, 45.7], [4.9, 45.8]]}
    features = [{"type": "Feature", "properties": row, "geometry": line} for row in rows]
    network = folder / "sections.geojson"
    network.write_text(json.dumps({"type": "FeatureCollection", "features": features}), encoding="utf-8")
    for name in ("emission.gpkg", "emission.shp"):
        emission(network, acoustics / "traffic.csv", folder / name)
    convert(FIXTURES / "covadis", output=folder / "zones.gpkg")
    convert(FIXTURES / "covadis", output=folder / "tab", to="tab")
    convert(FIXTURES / "covadis", output=folder / "published", to="shp", layout="published")
    return [
        folder / "emission.gpkg",
        folder / "emission.shp",
        f"{folder / 'zones.gpkg'}|layername=N_ZONE_BRUIT_S",
        folder / "tab" / "N_ZONE_BRUIT_S_069.tab",
        *(folder / "published").glob("N_BRUIT_ZBR*.shp"),
    ]


@pytest.fixture(scope="module")
def edited(tmp_path_factory):
    folder = tmp_path_factory.mktemp("qgis")
    register, sample, template = (folder / f"{name}.gpkg" for name in ("register", "sample", "template"))
    given = with_tunnel(folder)
    convert(given, output=register, lang="de")
    convert(write_sample(folder / "source"), output=sample)
    library = ModelLibrary([])
    blank = blank_delivery(library.load(RAILWAY, "2.3"), library)
    write_as(blank, template, format_for(template, None), force=False, inputs=(), lang="de")
    script = Path(__file__).with_name("user.py")
    seen = run_in_qgis(script, register, sample, template, *styled_layers(folder), folder=folder)
    return SimpleNamespace(given=given, register=register, sample=sample, template=template, **seen)


def test_technical_fields_are_hidden(edited):
    assert {"TID", "material"} <= set(edited.fields)
    assert not {"fid", "_id", "_basket", "_title", "material_label"} & set(edited.fields)


def test_aliases_give_unit_range_and_duty(edited):
    assert edited.fields["lrE_day"] == "lrE_day [dB] (0.0 … 120.0) *"
    # It is mandatory only within an optional structure.
    assert edited.fields["op_from_didok_nr"] == "op_from_didok_nr (0 … 9999999)"


def test_the_form_objects_to_values_that_the_model_forbids(edited):
    assert edited.accepted == [True, True, False, False, False]


def test_saving_a_form_changes_only_what_was_entered(edited):
    differences = diff(edited.given, edited.register)
    changes = {change.attribute: change.new for difference in differences for change in difference.attributes}
    assert changes.pop("has_glass", None) is None
    assert changes == {
        "floor": "<i>[%1%]",
        "es": None,
        "receptor": "R",
        "pointofdetermination_legal": "far",
        "dispersion_calculation": "gone",
        "noisebarrierheight": "4.25",
        "material": "lbk.noisebarrier_material.Holz",
    }


def test_a_copy_gets_its_own_tid_and_a_new_object_its_own_list(edited):
    things = [thing for thing in objects(load(edited.sample)) if thing["@class"] == "M.T.Thing"]
    original, copy = (thing for thing in things if thing.get("colour") == "green.dark")
    assert original["@TID"] == "t1" != copy["@TID"]
    assert copy["steps"] == original["steps"]
    (new,) = (thing for thing in things if thing.get("Name") == "new")
    assert (new["open"], new["owner"], [step["word"] for step in new["steps"]]) == ("false", "o2", ["added"])


def test_an_emptied_boolean_is_undefined_and_all_else_stays(edited):
    given = by_tid(load(edited.sample.parent / "source" / "data.xtf"))["t1"]
    del given["open"]
    assert by_tid(load(edited.sample))["t1"] == given


def test_features_drawn_in_an_empty_file_make_a_valid_transfer(edited, tmp_path):
    convert(edited.template, output=tmp_path / "drawn.xtf")
    assert validate(tmp_path / "drawn.xtf").valid
    drawn = by_tid(load(tmp_path / "drawn.xtf"))
    # The barrier was split in two.
    assert [item.get("has_glass") for item in drawn.values()].count("true") == 2
    assert len(drawn) == 4


def test_tunnels_have_the_colour_of_table_3(edited):
    assert [tid for tid, drawn in edited.section_colours.items() if [150, 55, 50] in drawn] == ["section2"]
    assert all(len(drawn) == 1 for drawn in edited.section_colours.values())


def test_map_tips_show_labels_and_keep_text_as_text(edited):
    assert "<b>Fassadenpunkt" in edited.point_tip
    assert "<b>&lt;i&gt;[%1%]</b>" in edited.point_tip
    assert "Emission am Tag" in edited.section_tip
    assert "Emission in der Nacht" not in edited.section_tip


def test_computed_sections_are_drawn_by_their_level(edited):
    in_geopackage, in_shapefile = edited.styled[:2]
    # Without a style, QGIS would give all of them one random colour.
    assert in_geopackage == in_shapefile
    assert len({tuple(colour) for (colour,) in in_geopackage}) > 1


def test_covadis_codes_are_picked_by_their_labels(edited):
    assert {"02 entre 55 et 60 dB(A)": "02"} in edited.legend_choices


def test_noise_zones_have_the_same_colours_in_every_form(edited):
    in_geopackage, in_mapinfo, *in_published_files = edited.styled[2:]
    published = [drawn for file in in_published_files for drawn in file]
    # Section C.1.4 has violet for more than 75 dB(A).
    assert [[70, 0, 200]] in in_geopackage
    assert sorted(in_geopackage) == sorted(in_mapinfo) == sorted(published)
