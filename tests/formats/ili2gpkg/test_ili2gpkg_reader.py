"""Each way in which ili2gpkg stores data is read as the transfer that it stands for."""

import shutil
import sqlite3
import zipfile
from contextlib import closing

import pytest

import lbkconv
from tests.ili2gpkg_files import edited_file, multipoint, write_ili2gpkg
from tests.support import run_cli, transfer, write_model


def plain(record):
    cells = {}
    for key, cell in record.cells.items():
        is_nested = isinstance(cell, list) and not isinstance(cell[0], list)
        cells[key] = [plain(element) for element in cell] if is_nested else cell
    return record.cls.qualified_name, cells


def objects(path, **options):
    tables = lbkconv.read(path, **options).without_catalogs().tables
    return {name: [plain(record) for record in table.records()] for name, table in tables.items()}


def assert_reads_as(path, body, version="2.3"):
    expected = path.with_name("expected.xtf")
    expected.write_text(transfer(body, version=version), encoding="utf-8")
    assert objects(path) == objects(expected)
    assert lbkconv.validate(path).findings == ()


def test_the_exports_of_ili2gpkg(corpus, tmp_path):
    with zipfile.ZipFile(corpus / "ili2gpkg" / "pairs.zip") as archive:
        archive.extractall(tmp_path)
    packages = sorted(tmp_path.glob("*.gpkg"))
    assert len(packages) == 10
    for package in packages:
        with closing(sqlite3.connect(package)) as connection:
            models = tmp_path / package.stem
            models.mkdir()
            for name, text in connection.execute("SELECT filename, content FROM T_ILI2DB_MODEL"):
                (models / name).write_text(text, encoding="utf-8")
        result = run_cli("diff", package, package.with_suffix(".xtf"), "--modeldir", models)
        assert result.status == 0, package.name


def test_a_table_per_class_and_generic_keys(tmp_path):
    path = write_ili2gpkg(
        tmp_path,
        """STRUCTURE S = w : TEXT*5; END S;
        CLASS A = one : LIST OF S; END A;
        CLASS B EXTENDS A = two : S; e : (x, y (p, q)); END B;""",
        classes="S s; A a; B b",
        columns="S.w w s; A.one one a; B.two two s b; B.e e b",
        sql="""CREATE TABLE a (T_Id INTEGER PRIMARY KEY, T_Type); INSERT INTO a VALUES (1, 'a'), (2, 'b');
        CREATE TABLE b (T_Id INTEGER PRIMARY KEY, e INTEGER, e_txt); INSERT INTO b VALUES (2, 2, 'label');
        CREATE TABLE s (T_Id INTEGER PRIMARY KEY, T_Seq, T_ParentId, T_ParentType, T_ParentAttr, w);
        INSERT INTO s VALUES (3, NULL, 2, 'b', 'one', 'new'), (4, 7, 2, 'b', 'one', 'mid'),
            (5, 0, 2, 'b', 'one', 'first'), (6, 0, 2, 'b', 'two', 'other');""",
    )
    one = "".join(f"<M.T.S><w>{word}</w></M.T.S>" for word in ("first", "mid", "new"))
    two = "<M.T.S><w>other</w></M.T.S>"
    assert_reads_as(path, f'<M.T.A TID="1"/><M.T.B TID="2"><one>{one}</one><two>{two}</two><e>y.q</e></M.T.B>')


def test_structures_in_columns(tmp_path):
    path = write_ili2gpkg(
        tmp_path,
        """STRUCTURE N = v : 0.0 .. 9.9; END N;
        STRUCTURE J = on : BOOLEAN; n : N; END J;
        STRUCTURE L = Language : (de, fr); Text : TEXT*9; END L;
        STRUCTURE P = at : COORD 0 .. 9, 0 .. 9, 0 .. 9; END P;
        STRUCTURE Ps = all : BAG OF P; END Ps;
        CLASS A = array : LIST OF N; json : BAG OF J; flat : N; name : L; points : Ps; END A;""",
        classes="A a",
        columns="A.array arr a; A.json js a; A.flat.v flat_v a; A.name aname a; A.points points a",
        trafos="""A.array arrayTrafo coalesce; A.json jsonTrafo coalesce; A.flat structTrafo expand;
        A.name localisedTrafo expand; A.points multiPointTrafo coalesce""",
        sql=f"""CREATE TABLE a (T_Id INTEGER PRIMARY KEY, arr, js, flat_v, aname, aname_lang, points);
        INSERT INTO a (T_Id) VALUES (1);
        INSERT INTO a VALUES (2, '[2, 1.5]', '{{"@type": "M.T.J", "on": true, "n": {{"@type": "M.T.N", "v": 0.5}}}}',
            3.0, 'Gare', 'fr', {multipoint((1, 2, 3), (4, 5, 6))});""",
    )
    points = "".join(
        f"<M.T.P><at><COORD><C1>{x}</C1><C2>{x + 1}</C2><C3>{x + 2}</C3></COORD></at></M.T.P>" for x in (1, 4)
    )
    assert_reads_as(
        path,
        f"""<M.T.A TID="1"/><M.T.A TID="2"><array><M.T.N><v>2.0</v></M.T.N><M.T.N><v>1.5</v></M.T.N></array>
        <json><M.T.J><on>true</on><n><M.T.N><v>0.5</v></M.T.N></n></M.T.J></json>
        <flat><M.T.N><v>3.0</v></M.T.N></flat><name><M.T.L><Language>fr</Language><Text>Gare</Text></M.T.L></name>
        <points><M.T.Ps><all>{points}</all></M.T.Ps></points></M.T.A>""",
    )


def test_lists_of_plain_values_in_2_4(tmp_path):
    path = write_ili2gpkg(
        tmp_path,
        "CLASS A = tags : LIST OF TEXT*5; END A;",
        version="2.4",
        classes="A a; A.tags a_tags",
        columns="A.tags a_tags a_tags a; A.tags tags a_tags",
        trafos="A.tags(M.T.A) secondaryTable a_tags",
        sql="""CREATE TABLE a (T_Id INTEGER PRIMARY KEY, T_Ili_Tid); INSERT INTO a VALUES (1, 'a1');
        CREATE TABLE a_tags (T_Id INTEGER PRIMARY KEY, T_Seq, a_tags, tags);
        INSERT INTO a_tags VALUES (2, 1, 1, 'y'), (3, 0, 1, 'x');""",
    )
    assert_reads_as(path, '<A ili:tid="a1"><tags>x</tags><tags>y</tags></A>', version="2.4")


def test_rows_of_two_tables_with_one_t_id_stay_apart(tmp_path):
    path = write_ili2gpkg(
        tmp_path,
        "CLASS A = END A; CLASS B = END B; ASSOCIATION AB = a -- A; b -- B; END AB;",
        classes="A a; B b; AB ab",
        columns="AB.a a ab a; AB.b b ab b",
        sql="""CREATE TABLE a (T_Id INTEGER PRIMARY KEY); INSERT INTO a VALUES (1);
        CREATE TABLE b (T_Id INTEGER PRIMARY KEY); INSERT INTO b VALUES (1);
        CREATE TABLE ab (T_Id INTEGER PRIMARY KEY, a INTEGER, b INTEGER); INSERT INTO ab VALUES (1, 1, 1);""",
    )
    assert_reads_as(path, '<M.T.A TID="1"/><M.T.B TID="b_1"/><M.T.AB><a REF="1"/><b REF="b_1"/></M.T.AB>')


def test_identifiers_that_stand_in_do_not_clash_with_given_ones(tmp_path):
    path = write_ili2gpkg(
        tmp_path,
        "CLASS A = END A;",
        classes="A a",
        columns="",
        sql="""INSERT INTO T_ILI2DB_BASKET VALUES (3, 1, 'M.T', NULL), (4, 1, 'M.T', '6');
        CREATE TABLE a (T_Id INTEGER PRIMARY KEY, T_basket, T_Ili_Tid);
        INSERT INTO a VALUES (5, 3, '3'), (6, 4, NULL);""",
    )
    assert [basket.bid for basket in lbkconv.read(path).baskets] == ["t_ili2db_basket_3", "6"]
    assert [cells["@TID"] for _, cells in objects(path)["M.T.A"]] == ["3", "a_6"]
    assert lbkconv.validate(path).findings == ()


def test_a_basket_of_a_translation_has_its_names(tmp_path):
    french = """INTERLIS 2.3; MODEL F (fr) AT "https://example.org" VERSION "1" TRANSLATION OF M ["1"] =
    TOPIC U = STRUCTURE R = mot : TEXT*5; END R; CLASS Z = couleur : (rouge, bleu); r : R; END Z; END U; END F."""
    path = write_ili2gpkg(
        tmp_path,
        "STRUCTURE S = word : TEXT*5; END S; CLASS A = colour : (red, blue); s : S; END A;",
        classes="S s; A a",
        columns="S.word word s; A.colour colour a; A.s a_s s a",
        sql=f"""INSERT INTO T_ILI2DB_MODEL VALUES ('F.ili', '2.3', 'F{{ M}}', '{french}');
        INSERT INTO T_ILI2DB_BASKET VALUES (8, 1, 'M.T', 'b1'), (9, 1, 'F.U', 'b2');
        CREATE TABLE a (T_Id INTEGER PRIMARY KEY, T_basket, colour); INSERT INTO a VALUES (1, 8, 'red'), (2, 9, 'blue');
        CREATE TABLE s (T_Id INTEGER PRIMARY KEY, a_s, word); INSERT INTO s VALUES (3, 2, 'oui');""",
    )
    assert objects(path) == {
        "M.T.A": [("M.T.A", {"@TID": "1", "colour": "red"})],
        "F.U.Z": [("F.U.Z", {"@TID": "2", "couleur": "bleu", "r": [("F.U.R", {"mot": "oui"})]})],
    }
    assert lbkconv.validate(path).findings == ()


def test_each_slip_is_reported_once_with_its_table_and_row(tmp_path):
    findings = lbkconv.validate(edited_file(tmp_path)).findings
    assert sorted((finding.rule, finding.line or 0) for finding in findings) == [
        ("ili2gpkg.dangling", 3),
        ("ili2gpkg.not-read", 0),
        ("ili2gpkg.not-read", 4),
        ("ili2gpkg.orphan", 5),
        ("ili2gpkg.unreadable", 4),
        ("value.number", 2),
    ]
    comma = next(finding.message for finding in findings if finding.rule == "value.number")
    assert '"1,5"' in comma
    assert comma.endswith("(Table b, T_Id 2)")


def one_number(folder, trafos=""):
    return write_ili2gpkg(
        folder,
        "CLASS A = n : 0 .. 9; END A;",
        classes="A a",
        columns="A.n n a",
        trafos=trafos,
        sql="CREATE TABLE a (T_Id INTEGER PRIMARY KEY, n INTEGER); INSERT INTO a VALUES (1, 5);",
    )


def test_an_unknown_mapping_is_refused_by_name(tmp_path):
    with pytest.raises(lbkconv.LbkconvError, match=r"zipTrafo=pack, M\.T\.A\.n"):
        lbkconv.validate(one_number(tmp_path, "A.n zipTrafo pack"))


def test_a_model_folder_wins_over_the_stored_model(tmp_path):
    path = one_number(tmp_path)
    (tmp_path / "M.ili").unlink()
    assert lbkconv.validate(path).valid
    write_model(tmp_path, "CLASS A = n : 0 .. 4; END A;")
    assert not lbkconv.validate(path, modeldirs=[tmp_path]).valid
    write_model(tmp_path, "CLASS A = END A;")
    with pytest.raises(lbkconv.LbkconvError, match=r"M\.T\.A\.n"):
        lbkconv.validate(path, modeldirs=[tmp_path])


def test_pending_edits_count_and_the_file_stays_as_it_is(tmp_path):
    path = one_number(tmp_path)
    copy = tmp_path / "copy.gpkg"
    with closing(sqlite3.connect(path)) as editor:
        editor.executescript("PRAGMA journal_mode = WAL; UPDATE a SET n = 7;")
        shutil.copy(path, copy)
        shutil.copy(f"{path}-wal", f"{copy}-wal")
    before = copy.read_bytes()
    assert objects(copy)["M.T.A"] == [("M.T.A", {"@TID": "1", "n": "7"})]
    assert copy.read_bytes() == before


def test_no_bid_is_asked_of_a_reference_into_another_basket(corpus, tmp_path):
    with zipfile.ZipFile(corpus / "ili2gpkg" / "pairs.zip") as archive:
        archive.extractall(tmp_path)
    assert lbkconv.validate(tmp_path / "links23-baker.gpkg").findings == ()
    assert [finding.rule for finding in lbkconv.validate(tmp_path / "links23-baker.xtf").findings] == ["ref.bid"]


def test_a_new_row_without_its_oid_is_one_fault(tmp_path):
    path = write_ili2gpkg(
        tmp_path,
        "CLASS A = OID AS INTERLIS.UUIDOID; END A;",
        classes="A a",
        columns="",
        sql="CREATE TABLE a (T_Id INTEGER PRIMARY KEY, T_Ili_Tid); INSERT INTO a VALUES (1, NULL), (2, 'typed');",
    )
    found = sorted((finding.line, finding.rule) for finding in lbkconv.validate(path).findings)
    assert found == [(1, "ili2gpkg.unreadable"), (2, "id.format")]
