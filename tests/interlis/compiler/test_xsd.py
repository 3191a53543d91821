"""The schemas, as xmlschema and libxml2 read them."""

import pytest
import xmlschema
from lxml import etree

from lbkconv.formats.xtf.writer import write_xtf
from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.interlis.compiler.xsd import schema_files
from lbkconv.tasks.reading import read_paths
from tests.support import CODELISTS, FIXTURES, oracle, transfer, write_model, write_transfer

REGISTER = "NoisePollutionRegisterForRailwayInfrastructure_LV95_V1_3"


def schema_of(model, folder):
    for name, data in schema_files([model], "my schema.xsd").items():
        (folder / name).write_bytes(data)
    etree.XMLSchema(etree.parse(folder / "my schema.xsd"))
    return xmlschema.XMLSchema(folder / "my schema.xsd", allow="local")


@pytest.fixture(scope="module")
def register_schema(tmp_path_factory):
    return schema_of(ModelLibrary([]).load(REGISTER), tmp_path_factory.mktemp("xsd"))


@pytest.mark.parametrize("path", [FIXTURES / "register.xtf", CODELISTS], ids=["register", "lists"])
def test_our_files_and_what_we_write_of_them_are_valid(register_schema, tmp_path, path):
    register_schema.validate(path)
    write_xtf(read_paths([path], ModelLibrary([])).without_catalogs(), tmp_path / "written.xtf")
    register_schema.validate(tmp_path / "written.xtf")


def test_finds_every_fault_but_the_dangling_reference(register_schema):
    names = {
        e.path.rpartition("}")[2].rpartition("/")[2].rpartition(".")[2]
        for e in register_schema.iter_errors(FIXTURES / "register-faulty.xtf")
    }
    assert names == {"km_to", "lrE_max_date", "leq_part_day", "C1", "C2", "noisebarrier[1]"}


TOPIC = """
DOMAIN Level = 0.0 .. 120.0;
STRUCTURE Part = size: MANDATORY 1 .. 9; END Part;
STRUCTURE BigPart EXTENDS Part = extra: BOOLEAN; END BigPart;
CLASS Owner = END Owner;
CLASS A (ABSTRACT) = name: MANDATORY TEXT*3; kind: (red, green); END A;
CLASS B EXTENDS A =
  kind (EXTENDED): (red (dark, light));
  level: Level; day: FORMAT INTERLIS.XMLDate "1900-1-1" .. "2100-1-1"; span: Span; id: INTERLIS.UUIDOID;
  parts: BAG {0..2} OF Part; area: SURFACE WITH (STRAIGHTS, ARCS) VERTEX Point WITHOUT OVERLAPS > 0.1;
END B;
ASSOCIATION Owns = owner -- {0..1} Owner; owned -- B; share: 0 .. 100; END Owns;
ASSOCIATION Knows = one -- Owner; other -- B; END Knows;
"""
BEFORE = """
STRUCTURE Time = h: 0 .. 23; m: 0 .. 59; END Time;
DOMAIN Point = COORD 0.0 .. 9.0, 0.0 .. 9.0; Span = FORMAT BASED ON Time (h/2 ":" m/2);
"""
UUID = "123e4567-e89b-42d3-a456-426614174000"
VALUES = "<name>abc</name><kind>red.dark</kind><level>80.5</level><day>2020-02-29</day><span>01:30</span>"
BODY = {
    "2.3": f"""<M.T.Owner TID="1"> </M.T.Owner><M.T.B TID="2">{VALUES}<id OID="{UUID}"/>
<parts><M.T.Part><size>1</size></M.T.Part><M.T.BigPart><size>2</size><extra>true</extra></M.T.BigPart></parts>
<area><SURFACE><BOUNDARY><POLYLINE><COORD><C1>1</C1><C2>1</C2></COORD>
<ARC><C1>3</C1><C2>1</C2><A1>2</A1><A2>2</A2></ARC><COORD><C1>1</C1><C2>1</C2></COORD>
</POLYLINE></BOUNDARY></SURFACE></area>
<owner REF="1"><M.T.Owns><share>50</share></M.T.Owns></owner></M.T.B>
<M.T.Knows><one REF="1"/><other REF="2"/></M.T.Knows>""",
    "2.4": f"""<Owner ili:tid="1"/><B ili:tid="2">{VALUES}<id>{UUID}</id>
<parts><Part><size>1</size></Part></parts><parts><BigPart><size>2</size><extra>true</extra></BigPart></parts>
<area><geom:surface><geom:exterior><geom:polyline><geom:coord><geom:c1>1</geom:c1><geom:c2>1</geom:c2></geom:coord>
<geom:arc><geom:c1>3</geom:c1><geom:c2>1</geom:c2><geom:a1>2</geom:a1><geom:a2>2</geom:a2></geom:arc>
<geom:coord><geom:c1>1</geom:c1><geom:c2>1</geom:c2></geom:coord></geom:polyline></geom:exterior></geom:surface></area>
<owner ili:ref="1"><Owns><share>50</share></Owns></owner></B>
<Knows><one ili:ref="1"/><other ili:ref="2"/></Knows>""",
}


@pytest.fixture(scope="module", params=["2.3", "2.4"])
def small(request, tmp_path_factory):
    folder, version = tmp_path_factory.mktemp("small"), request.param
    write_model(folder, TOPIC, before=BEFORE, version=version)
    return version, folder, schema_of(ModelLibrary([folder]).load("M", version), folder)


def test_accepts_each_construct_as_given_and_as_we_write_it(small):
    version, folder, schema = small
    path = write_transfer(folder, BODY[version], version=version)
    schema.validate(path)
    write_xtf(read_paths([path], ModelLibrary([folder])), folder / "written.xtf")
    schema.validate(folder / "written.xtf")


@pytest.mark.parametrize(
    ("good", "bad"),
    [
        ("abc", "abcd"),
        ("<name>abc</name>", ""),
        ("red.dark", "blue"),
        ("80.5", "120.5"),
        ("80.5", "80,5"),
        ("2020-02-29", "2021-02-29"),
        ("2020-02-29", "1899-12-31"),
        ("01:30", "01.30"),
        ("<size>1<", "<size>0<"),
        (">true<", ">1<"),
        (">50<", ">101<"),
        ("level>", "levle>"),
        ("<one ", "<other "),
        ('="1"', '=""'),
    ],
)
def test_rejects_a_fault(small, good, bad):
    version, _, schema = small
    assert good in BODY[version]
    assert not schema.is_valid(transfer(BODY[version].replace(good, bad), version=version))


def test_a_model_with_imports_is_usable_offline(tmp_path):
    topic = """CLASS C EXTENDS CatalogueObjects_V2.Catalogues.Item =
               name: LocalisationCH_V2.MultilingualText; numbers: LIST {1..2} OF 0 .. 9; END C;"""
    model = write_model(tmp_path, topic, before="IMPORTS LocalisationCH_V2, CatalogueObjects_V2;", version="2.4")
    text = model.read_text(encoding="utf-8").replace("TOPIC T", "TOPIC T EXTENDS CatalogueObjects_V2.Catalogues")
    model.write_text(text, encoding="utf-8")
    schema = schema_of(ModelLibrary([tmp_path]).load("M", "2.4"), tmp_path)
    body = """<C ili:tid="1" xmlns:ch="http://www.interlis.ch/xtf/2.4/LocalisationCH_V2"
        xmlns:l="http://www.interlis.ch/xtf/2.4/Localisation_V2"><name><ch:MultilingualText><l:LocalisedText>
        <ch:LocalisedText><l:Language>de</l:Language><l:Text>Gleis</l:Text></ch:LocalisedText>
        </l:LocalisedText></ch:MultilingualText></name>{}</C>"""
    verdicts = [schema.is_valid(transfer(body.format("<numbers>1</numbers>" * n), version="2.4")) for n in range(4)]
    assert verdicts == [False, True, True, False]


def test_a_class_named_like_a_domain_has_the_element_that_ilivalidator_reads(tmp_path):
    write_model(tmp_path, "CLASS Twin = END Twin;", before="DOMAIN Twin = 0 .. 9;", version="2.4")
    path, library = write_transfer(tmp_path, '<T.Twin ili:tid="t"/>', version="2.4"), ModelLibrary([tmp_path])
    write_xtf(read_paths([path], library), tmp_path / "written.xtf")
    schema_of(library.load("M", "2.4"), tmp_path).validate(tmp_path / "written.xtf")
    assert oracle(tmp_path / "written.xtf", modeldirs=[tmp_path]).valid
