"""The model INTERLIS, which belongs to the language: annex A of the reference manual."""

from __future__ import annotations

from functools import cache
from typing import NoReturn

from lbkconv.findings import Finding
from lbkconv.interlis.compiler.lexer import Tokens
from lbkconv.interlis.compiler.parser import models
from lbkconv.interlis.compiler.parser.scope import TYPES, Parser
from lbkconv.interlis.model.definitions import Definition, Domain, Model
from lbkconv.interlis.model.types import BooleanType, Type

_SOURCE = """
TYPE MODEL INTERLIS (en) AT "http://www.interlis.ch/" VERSION "2014-07-09" =
  UNIT
    ANYUNIT (ABSTRACT); DIMENSIONLESS (ABSTRACT); LENGTH (ABSTRACT); MASS (ABSTRACT); TIME (ABSTRACT);
    ELECTRIC_CURRENT (ABSTRACT); TEMPERATURE (ABSTRACT); AMOUNT_OF_MATTER (ABSTRACT); ANGLE (ABSTRACT);
    SOLID_ANGLE (ABSTRACT); LUMINOUS_INTENSITY (ABSTRACT); MONEY (ABSTRACT);
    METER [m] EXTENDS LENGTH; KILOGRAM [kg] EXTENDS MASS; SECOND [s] EXTENDS TIME;
    AMPERE [A] EXTENDS ELECTRIC_CURRENT; DEGREE_KELVIN [K] EXTENDS TEMPERATURE; MOLE [mol] EXTENDS AMOUNT_OF_MATTER;
    RADIAN [rad] EXTENDS ANGLE; STERADIAN [sr] EXTENDS SOLID_ANGLE; CANDELA [cd] EXTENDS LUMINOUS_INTENSITY;
    Minute [min] = 60 [s]; Hour [h] = 60 [min]; Day [d] = 24 [h]; Month [M] EXTENDS TIME; Year [Y] EXTENDS TIME;
  DOMAIN
    URI (FINAL) = TEXT*1023;
    NAME (FINAL) = TEXT*255;
    INTERLIS_1_DATE (FINAL) = TEXT*8;
    BOOLEAN (FINAL) = (false, true) ORDERED;
    HALIGNMENT (FINAL) = (Left, Center, Right) ORDERED;
    VALIGNMENT (FINAL) = (Top, Cap, Half, Base, Bottom) ORDERED;
    NOOID = OID ANY;
    ANYOID (ABSTRACT) EXTENDS NOOID = OID ANY;
    I32OID EXTENDS ANYOID = OID 0 .. 2147483647;
    STANDARDOID EXTENDS ANYOID = OID TEXT*16;
    UUIDOID EXTENDS ANYOID = OID TEXT*36;
    LineCoord (ABSTRACT) = COORD NUMERIC, NUMERIC;

  FUNCTION myClass (Object: ANYSTRUCTURE): STRUCTURE;
  FUNCTION isSubClass (potSubClass: STRUCTURE; potSuperClass: STRUCTURE): BOOLEAN;
  FUNCTION isOfClass (Object: ANYSTRUCTURE; Class: STRUCTURE): BOOLEAN;
  FUNCTION elementCount (bag: BAG OF ANYSTRUCTURE): NUMERIC;
  FUNCTION objectCount (Objects: OBJECTS OF ANYCLASS): NUMERIC;
  FUNCTION len (TextVal: TEXT): NUMERIC;
  FUNCTION lenM (TextVal: MTEXT): NUMERIC;
  FUNCTION trim (TextVal: TEXT): TEXT;
  FUNCTION trimM (TextVal: MTEXT): MTEXT;
  FUNCTION isEnumSubVal (SubVal: ENUMTREEVAL; NodeVal: ENUMTREEVAL): BOOLEAN;
  FUNCTION inEnumRange (Enum: ENUMVAL; MinVal: ENUMTREEVAL; MaxVal: ENUMTREEVAL): BOOLEAN;
  FUNCTION convertUnit (from: NUMERIC): NUMERIC;
  FUNCTION areAreas (Objects: OBJECTS OF ANYCLASS; SurfaceBag: ATTRIBUTE; SurfaceAttr: ATTRIBUTE): BOOLEAN;
  FUNCTION areAreas2 (Objects: OBJECTS OF ANYCLASS; SurfaceBag: TEXT; SurfaceAttr: TEXT): BOOLEAN;

  CLASS METAOBJECT (ABSTRACT) = Name: MANDATORY NAME; UNIQUE Name; END METAOBJECT;
  CLASS METAOBJECT_TRANSLATION =
    Name: MANDATORY NAME; NameInBaseLanguage: MANDATORY NAME; UNIQUE Name; UNIQUE NameInBaseLanguage;
  END METAOBJECT_TRANSLATION;
  STRUCTURE AXIS = PARAMETER Unit: NUMERIC [ANYUNIT]; END AXIS;
  CLASS REFSYSTEM (ABSTRACT) EXTENDS METAOBJECT = END REFSYSTEM;
  CLASS COORDSYSTEM (ABSTRACT) EXTENDS REFSYSTEM = Axis: LIST {1..3} OF AXIS; END COORDSYSTEM;
  CLASS SCALSYSTEM (ABSTRACT) EXTENDS REFSYSTEM = PARAMETER Unit: NUMERIC [ANYUNIT]; END SCALSYSTEM;
  CLASS SIGN (ABSTRACT) EXTENDS METAOBJECT = PARAMETER Sign: METAOBJECT; END SIGN;
  TOPIC TIMESYSTEMS =
    CLASS CALENDAR EXTENDS SCALSYSTEM = PARAMETER Unit (EXTENDED): NUMERIC [TIME]; END CALENDAR;
    CLASS TIMEOFDAYSYS EXTENDS SCALSYSTEM = PARAMETER Unit (EXTENDED): NUMERIC [TIME]; END TIMEOFDAYSYS;
  END TIMESYSTEMS;
  REFSYSTEM BASKET BaseTimeSystems ~ TIMESYSTEMS OBJECTS OF CALENDAR: GregorianCalendar OBJECTS OF TIMEOFDAYSYS: UTC;

  STRUCTURE TimeOfDay (ABSTRACT) =
    Hours: 0 .. 23 CIRCULAR [h];
    CONTINUOUS SUBDIVISION Minutes: 0 .. 59 CIRCULAR [min];
    CONTINUOUS SUBDIVISION Seconds: 0.000 .. 59.999 CIRCULAR [s];
  END TimeOfDay;
  STRUCTURE UTC EXTENDS TimeOfDay = Hours (EXTENDED): 0 .. 23 {UTC}; END UTC;
  DOMAIN GregorianYear = 1582 .. 2999 [Y] {GregorianCalendar};
  STRUCTURE GregorianDate =
    Year: GregorianYear; SUBDIVISION Month: 1 .. 12 [M]; SUBDIVISION Day: 1 .. 31 [d];
  END GregorianDate;
  STRUCTURE GregorianDateTime EXTENDS GregorianDate =
    SUBDIVISION Hours: 0 .. 23 CIRCULAR [h] {UTC};
    CONTINUOUS SUBDIVISION Minutes: 0 .. 59 CIRCULAR [min];
    CONTINUOUS SUBDIVISION Seconds: 0.000 .. 59.999 CIRCULAR [s];
  END GregorianDateTime;
  DOMAIN
    XMLTime = FORMAT BASED ON UTC (Hours/2 ":" Minutes/2 ":" Seconds/2);
    XMLDate = FORMAT BASED ON GregorianDate (Year/4 "-" Month/2 "-" Day/2);
    XMLDateTime EXTENDS XMLDate =
      FORMAT BASED ON GregorianDateTime (INHERITANCE "T" Hours/2 ":" Minutes/2 ":" Seconds/2);

  STRUCTURE LineSegment (ABSTRACT) = SegmentEndPoint: MANDATORY LineCoord; END LineSegment;
  STRUCTURE StartSegment (FINAL) EXTENDS LineSegment = END StartSegment;
  STRUCTURE StraightSegment (FINAL) EXTENDS LineSegment = END StraightSegment;
  STRUCTURE ArcSegment (FINAL) EXTENDS LineSegment =
    ArcPoint: MANDATORY LineCoord; Radius: NUMERIC [LENGTH];
  END ArcSegment;
  STRUCTURE SurfaceEdge = Geometry: DIRECTED POLYLINE; LineAttrs: ANYSTRUCTURE; END SurfaceEdge;
  STRUCTURE SurfaceBoundary = Lines: LIST OF SurfaceEdge; END SurfaceBoundary;
  STRUCTURE LineGeometry = Segments: LIST OF LineSegment; END LineGeometry;
END INTERLIS.
"""


class _OwnParser(Parser):
    """Only this model may define things under reserved words."""

    def at_name(self, ahead: int = 0) -> bool:
        # A reserved word counts as a name in `WORD (FINAL) =`.
        return super().at_name(ahead) or (self.peek(ahead + 2), self.peek(ahead + 4)) == ("FINAL", "=")

    def name(self) -> str:
        return self.take()

    def declare(self, definition: Definition, space: str = TYPES, *, name: str = "", extended: bool = False) -> None:
        if isinstance(definition, Domain):
            definition.type = _marked(definition.name, definition.type)
        super().declare(definition, space, name=name, extended=extended)

    def end(self, name: str, closer: str = ";") -> None:
        self.expect("END", name, closer)


def _marked(name: str, kind: Type) -> Type:
    """Add what the language knows about a predefined domain and its text cannot say."""
    if name == "BOOLEAN":
        return BooleanType()
    if name in _MARKS:
        field, value = _MARKS[name]
        setattr(kind, field, value)
    return kind


_MARKS = {
    "URI": ("kind", "URI"),
    "NAME": ("kind", "NAME"),
    "I32OID": ("builtin", "I32OID"),
    "STANDARDOID": ("builtin", "STANDARDOID"),
    "UUIDOID": ("builtin", "UUIDOID"),
    "XMLDate": ("temporal", "date"),
    "XMLTime": ("temporal", "time"),
    "XMLDateTime": ("temporal", "datetime"),
}


def _no_import(parser: Parser, name: str) -> NoReturn:
    raise AssertionError(name)


@cache
def predefined_model(version: str) -> Model:
    """The model INTERLIS, which every other model knows, as this version of the language has it."""
    findings: list[Finding] = []
    parser = _OwnParser(Tokens("INTERLIS", _SOURCE), 0, version, findings)
    model = models.model(parser, predefined=None, importer=_no_import)
    assert not findings, findings
    model.file = None
    if version == "2.3":
        del model.functions["areAreas2"]
        del model.definitions["function", "areAreas2"]
    return model
