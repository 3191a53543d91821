import random
import shutil

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lbkconv.errors import LbkconvError
from lbkconv.formats.gis.layers import (
    DamagedTable,
    GisField,
    GisLayer,
    read_layer,
    spell,
    stored_as,
    stored_geometry,
    write_layer,
)
from lbkconv.interlis.dataset.geometry import GeometryColumn, line, point
from lbkconv.interlis.dataset.text_column import TextColumn
from tests.covadis_delivery import patch_dbf

FORMATS = ["shp", "tab", "mif"]
FIELDS = [
    GisField("NAME", "text", 12),
    GisField("COUNT", "integer"),
    GisField("AREA", "decimal", 10, 1),
    GisField("DAY", "date"),
    GisField("FLAG", "logical"),
]
CELLS = {
    "NAME": ['Été, "x"', "b", None],
    "COUNT": ["-5", "2000000000", "0"],
    "AREA": ["99999999.9", "-0.2", "0.0"],
    "DAY": ["2024-02-29", None, "1999-12-31"],
    "FLAG": ["true", "false", "true"],
}
POINTS = [point(700000.123, 6600000.457), None, point(1200000.001, 6100000.999)]


def example(**changes):
    columns = {name: TextColumn.of(changes.get(name, cells)) for name, cells in CELLS.items()}
    return GisLayer("T", FIELDS, columns, GeometryColumn.of("point", changes.get("points", POINTS)), "EPSG:2154")


def written(folder, format, layer=None):
    folder.mkdir(exist_ok=True)
    write_layer(example() if layer is None else layer, folder, format)
    return folder / f"T.{format}"


def content(layer):
    return {name: layer.values(name).to_list() for name in layer.columns}, layer.geometry.to_list(), layer.crs


EXPECTED = (CELLS, POINTS, "EPSG:2154")


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("folder", ["plain", "Données d'été! (v2; #1)"])
def test_round_trip(tmp_path, format, folder):
    assert content(read_layer(written(tmp_path / folder, format))) == EXPECTED


@pytest.mark.parametrize("format", FORMATS)
def test_an_independent_reader_finds_the_same(tmp_path, format):
    fiona = pytest.importorskip("fiona")
    with fiona.open(written(tmp_path, format)) as source:
        first, _, last = source
    assert dict(first.properties) | {"FLAG": None} == {
        "NAME": 'Été, "x"',
        "COUNT": -5,
        "AREA": 99999999.9,
        "DAY": "2024-02-29",
        "FLAG": None,
    }
    assert first.geometry.coordinates == pytest.approx((700000.123, 6600000.457), abs=1e-6)
    assert last.geometry.coordinates == pytest.approx((1200000.001, 6100000.999), abs=1e-6)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("spelling", [str.upper, str.title])
def test_extensions_in_another_case(tmp_path, format, spelling):
    written(tmp_path, format)
    for part in list(tmp_path.iterdir()):
        part.rename(part.with_suffix(spelling(part.suffix)))
    assert content(read_layer(tmp_path / f"T.{spelling(format)}")) == EXPECTED


@pytest.mark.parametrize(
    "label", [None, "UTF-8", "utf8\r\n", "\ufeff65001", "88591", "ANSI 1252", "System", "utf-16", "hex"]
)
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_texts_are_read_in_their_true_encoding(tmp_path, label, encoding):
    path = written(tmp_path, "shp")
    patch_dbf(tmp_path / "T.dbf", 1, "NAME", "Bœuf à l'é".encode(encoding)[:12])
    (tmp_path / "T.cpg").unlink()
    if label:
        (tmp_path / "T.cpg").write_text(label, encoding="utf-8")
    # Twelve bytes cut the last letter of the UTF-8 text in two.
    assert read_layer(path, geometry=False).columns["NAME"][0][:9] == "Bœuf à l'"


def test_a_declared_dos_code_page(tmp_path):
    path = written(tmp_path, "shp")
    patch_dbf(tmp_path / "T.dbf", 1, "NAME", "Été".encode("cp850"))
    (tmp_path / "T.cpg").write_text("OEM 850", encoding="ascii")
    assert read_layer(path).columns["NAME"][0] == "Été"


@pytest.mark.parametrize(
    ("old", "new"),
    [
        (b"46.5, 44, 49", b"46.5, 49, 44"),
        (b"\n", b"\r\n"),
        (b"WindowsLatin1", b"Neutral"),
        (b"Columns", b"COLUMNS"),
        (b"Version", b"\xef\xbb\xbfVersion"),
    ],
)
def test_mif_as_other_tools_write_it(tmp_path, old, new):
    path = written(tmp_path, "mif")
    data = path.read_bytes().replace(b"\r\n", b"\n")
    assert old in data
    path.write_bytes(data.replace(old, new))
    assert content(read_layer(path)) == EXPECTED


def test_a_prj_with_the_parallels_swapped_and_no_known_name(tmp_path):
    path = written(tmp_path, "shp")
    (tmp_path / "T.prj").write_text(
        'PROJCS["x",GEOGCS["x",DATUM["x",SPHEROID["x",6378137,298.257222101]],PRIMEM["Greenwich",0],'
        'UNIT["Degree",0.017453292519943295]],PROJECTION["Lambert_Conformal_Conic"],'
        'PARAMETER["standard_parallel_1",44],PARAMETER["standard_parallel_2",49],PARAMETER["latitude_of_origin",46.5],'
        'PARAMETER["central_meridian",3],PARAMETER["false_easting",700000],PARAMETER["false_northing",6600000],'
        'UNIT["Meter",1]]',
        encoding="ascii",
    )
    assert read_layer(path).crs == "EPSG:2154"


@pytest.mark.parametrize("format", ["tab", "mif"])
@pytest.mark.parametrize(("crs", "read"), [("EPSG:2056",) * 2, ("EPSG:21781",) * 2, ("EPSG:2975", "EPSG:32740")])
def test_mapinfo_keeps_the_reference_system(tmp_path, format, crs, read):
    layer = example()
    layer.crs = crs
    assert read_layer(written(tmp_path, format, layer)).crs == read


@pytest.mark.parametrize(("format", "part"), [("shp", "T.dbf"), ("tab", "T.dat")])
def test_deleted_records_are_left_out_and_keep_their_numbers(tmp_path, format, part):
    path = written(tmp_path, format)
    patch_dbf(tmp_path / part, 2, None, b"*")
    layer = read_layer(path)
    assert (layer.records.tolist(), layer.geometry.to_list()) == ([1, 3], POINTS[::2])


@pytest.mark.parametrize("part", ["shp", "shx", "dbf", "tab", "dat", "map", "id", "mif", "mid"])
def test_a_cut_or_missing_part_is_named(tmp_path, part):
    format = "shp" if part in ("shp", "shx", "dbf") else "mif" if part in ("mif", "mid") else "tab"
    path, victim = written(tmp_path, format), tmp_path / f"T.{part}"
    data = victim.read_bytes()
    for size in (len(data) * 3 // 4, len(data) // 2, 5, 0):
        victim.write_bytes(data[:size])
        with pytest.raises(DamagedTable, match="cannot be read"):
            read_layer(path)
    if part != format:
        victim.unlink()
        with pytest.raises(DamagedTable, match=rf"its \.{part} file is missing"):
            read_layer(path)


def test_a_mapinfo_view_is_not_followed(tmp_path):
    path = tmp_path / "V.tab"
    path.write_text('!Table\n!Version 100\nOpen Table "T" Hide\nCreate View V As Select * From T\n', encoding="ascii")
    with pytest.raises(DamagedTable, match="no plain MapInfo table"):
        read_layer(path)


@pytest.mark.parametrize("format", FORMATS)
def test_garbled_files_give_a_layer_or_a_message(tmp_path, format):
    written(tmp_path / "clean", format)
    rng, outcomes = random.Random(1), set()
    for _ in range(40):
        folder = shutil.copytree(tmp_path / "clean", tmp_path / "work", dirs_exist_ok=True)
        victim = rng.choice(sorted(p for p in folder.iterdir() if p.suffix in (".dbf", ".tab", ".dat", ".mif", ".mid")))
        data = bytearray(victim.read_bytes())
        data[rng.randrange(len(data))] = rng.randrange(256)
        victim.write_bytes(data)
        try:
            outcomes.add(type(read_layer(folder / f"T.{format}", geometry=False)))
        except LbkconvError as error:
            outcomes.add(type(error))
    assert outcomes == {GisLayer, DamagedTable}


@pytest.mark.parametrize(
    ("format", "changes", "words"),
    [
        ("shp", {"NAME": ["é" * 13, "", ""]}, "row 1, NAME"),
        ("tab", {"NAME": ["", "Ж", ""]}, "row 2, NAME"),
        ("mif", {"NAME": ["", "a\nb", ""]}, "row 2, NAME"),
        ("shp", {"AREA": ["0.25", "", ""]}, 'store as "0.3"'),
        ("shp", {"AREA": ["123456789.1", "", ""]}, "AREA"),
        ("shp", {"DAY": ["2024-02-30", "", ""]}, "DAY"),
        ("tab", {"COUNT": ["1", None, "1"]}, 'store as "0"'),
        ("mif", {"FLAG": ["true", None, "true"]}, 'store as "false"'),
        ("tab", {"points": [point(1, 2, 3), None, None]}, "heights"),
        ("tab", {"points": [point(0, 0), point(3e6, 0), None]}, "millimetres"),
    ],
)
def test_writing_refuses_to_change_a_value(tmp_path, format, changes, words):
    with pytest.raises(LbkconvError, match=words):
        written(tmp_path, format, example(**changes))
    assert list(tmp_path.iterdir()) == []


def test_writing_refuses_to_cut_a_name(tmp_path):
    layer = GisLayer("T", [GisField("REFERENTIEL", "text", 5)], {"REFERENTIEL": TextColumn.of(["a"])})
    with pytest.raises(LbkconvError, match="at most 10"):
        write_layer(layer, tmp_path, "shp")


def test_heights_stay_in_a_shapefile_only(tmp_path):
    lines = GeometryColumn.of("line", [line([(1.0, 2.0, 3.0), (4.0, 5.0, 6.0)])] * 3)
    layer = example()
    layer.geometry = lines
    assert read_layer(written(tmp_path, "shp", layer)).geometry.to_list() == lines.to_list()
    assert stored_geometry(lines, "tab")[0] == line([(1.0, 2.0), (4.0, 5.0)])


@pytest.mark.parametrize("format", FORMATS)
@settings(max_examples=25)
@given(
    rows=st.lists(
        st.tuples(
            st.sampled_from([None, "Ã©", "Â\xa0"]) | st.text(max_size=15) | st.text(' \\n",é', max_size=15),
            st.none() | st.integers(-(10**12), 10**12).map(str),
            st.none() | st.decimals(-(10**9), 10**9, places=2).map(str),
            st.none() | st.dates().map(str),
            st.sampled_from([None, "true", "false"]),
            st.none() | st.floats(-1e9, 1e9).map(repr),
        ),
        max_size=6,
    )
)
def test_stored_as_foretells_what_is_read_back(tmp_path_factory, format, rows):
    fields = [*FIELDS, GisField("REAL", "decimal")]
    columns = {f.name: stored_as(TextColumn.of([row[at] for row in rows]), f, format) for at, f in enumerate(fields)}
    folder = tmp_path_factory.mktemp("layer")
    write_layer(GisLayer("T", fields, columns), folder, format)
    layer = read_layer(folder / ("T.dbf" if format == "shp" else f"T.{format}"))
    assert {name: layer.values(name).to_list() for name in columns} == {n: c.to_list() for n, c in columns.items()}


@pytest.mark.parametrize(
    ("cell", "kind", "expected"),
    [
        ("007", "integer", "7"),
        ("12.000", "integer", "12"),
        ("12.5", "integer", None),
        ("*****", "integer", ""),
        ("1_0", "integer", None),
        ("1.5e+02", "decimal", "150"),
        ("1e999999", "decimal", None),
        ("nan", "decimal", None),
        ("2024/02/29", "date", "2024-02-29"),
        ("20230229", "date", None),
        ("?", "logical", ""),
        ("y", "logical", "true"),
    ],
)
def test_spelling(cell, kind, expected):
    assert spell(cell, kind) == expected


def test_a_prj_with_accents_in_a_code_page(tmp_path):
    path, prj = written(tmp_path, "shp"), tmp_path / "T.prj"
    prj.write_bytes(prj.read_bytes().replace(b'PROJCS["', 'PROJCS["Réseau '.encode("cp1252")))
    assert read_layer(path).crs == "EPSG:2154"


def test_a_mid_in_utf16_is_refused_with_the_cause(tmp_path):
    path, mid = written(tmp_path, "mif"), tmp_path / "T.mid"
    mid.write_bytes(mid.read_bytes().decode("cp1252").encode("utf-16"))
    with pytest.raises(DamagedTable, match="UTF-16"):
        read_layer(path)


def test_blank_lines_at_the_end_of_a_mid(tmp_path):
    path, mid = written(tmp_path, "mif"), tmp_path / "T.mid"
    mid.write_bytes(mid.read_bytes() + b"  \n\n")
    assert content(read_layer(path)) == EXPECTED
