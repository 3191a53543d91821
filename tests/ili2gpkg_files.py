"""Small files in the layout that the manual of ili2db describes, for the model M with its topic T."""

import sqlite3
import struct
from contextlib import closing

from tests.support import write_model

_BOOKKEEPING = """
CREATE TABLE T_ILI2DB_MODEL (filename, iliversion, modelName, content);
CREATE TABLE T_ILI2DB_CLASSNAME (IliName, SqlName);
CREATE TABLE T_ILI2DB_ATTRNAME (IliName, SqlName, ColOwner, Target);
CREATE TABLE T_ILI2DB_TRAFO (iliname, tag, setting);
CREATE TABLE T_ILI2DB_SETTINGS (tag, setting);
CREATE TABLE T_ILI2DB_BASKET (T_Id INTEGER PRIMARY KEY, dataset, topic, T_Ili_Tid);
"""


def write_ili2gpkg(folder, topic, *, classes, columns, sql, trafos="", before="", version="2.3"):
    """Write M.ili and data.gpkg. Names are given without `M.T.`, and entries are separated by semicolons.

    `classes` has entries "Class table", `columns` "Class.attribute column table [target]", `trafos` "name tag setting".
    """
    model = write_model(folder, topic, before=before, version=version)
    path = folder / "data.gpkg"
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(_BOOKKEEPING)
        connection.execute("INSERT INTO T_ILI2DB_MODEL VALUES ('M.ili', ?, 'M', ?)", (version, model.read_text()))
        for name, table in _entries(classes):
            connection.execute("INSERT INTO T_ILI2DB_CLASSNAME VALUES (?, ?)", (f"M.T.{name}", table))
        for name, column, table, *target in _entries(columns):
            row = (f"M.T.{name}", column, table, target[0] if target else None)
            connection.execute("INSERT INTO T_ILI2DB_ATTRNAME VALUES (?, ?, ?, ?)", row)
        for name, tag, setting in _entries(trafos):
            row = (f"M.T.{name}", f"ch.ehi.ili2db.{tag}", setting)
            connection.execute("INSERT INTO T_ILI2DB_TRAFO VALUES (?, ?, ?)", row)
        connection.executescript(sql)
    return path


def _entries(text):
    return [entry.split() for entry in text.split(";") if entry.strip()]


def multipoint(*points):
    """An SQL literal for points with heights, which ili2gpkg marks by the highest bit of the type."""
    body = struct.pack(">BII", 0, 0x8000_0004, len(points))
    for point in points:
        body += struct.pack(">BI3d", 0, 0x8000_0001, *point)
    blob = b"GP" + bytes(6) + body
    return f"x'{blob.hex()}'"


def edited_file(folder):
    """A file with one of each slip that an editor can make in a GIS."""
    return write_ili2gpkg(
        folder,
        """STRUCTURE S = w : TEXT*5; END S;
        CLASS A = END A;
        CLASS B = n : 0.0 .. 9.9; t : MANDATORY TEXT*5; s : S; END B;
        ASSOCIATION AB = a -- {1} A; b -- B; END AB;""",
        classes="S s; A a; B b",
        columns="S.w w s; B.n n b; B.t t b; B.s b_s s b; AB.a a b a",
        sql="""CREATE TABLE a (T_Id INTEGER PRIMARY KEY); INSERT INTO a VALUES (1);
        CREATE TABLE b (T_Id INTEGER PRIMARY KEY, n DOUBLE, t TEXT, a INTEGER, mine TEXT);
        INSERT INTO b VALUES (2, '1,5', 'x', 1, NULL), (3, 1.5, 'x', 77, NULL), (4, 1.5, x'ff', 1, 'note');
        CREATE TABLE s (T_Id INTEGER PRIMARY KEY, T_Seq, w, b_s); INSERT INTO s VALUES (5, 0, 'x', 88);
        CREATE TABLE sketches (fid); INSERT INTO sketches VALUES (1);""",
    )
