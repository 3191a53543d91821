"""Cut-down models with the names of the federal ones, and data for them: rail network, zones and road registers.

Positions are metres east and north of the origin of `tests.registers.Sample`.
"""

from itertools import pairwise

ORIGINS = {"LV95": (2_600_000, 1_200_000), "LV03": (600_000, 200_000)}


def coord(point, frame="LV95"):
    origin = (*ORIGINS[frame], 0)
    return "<COORD>" + "".join(f"<C{n + 1}>{at + origin[n]:.3f}</C{n + 1}>" for n, at in enumerate(point)) + "</COORD>"


def polyline(points, frame):
    return f"<POLYLINE>{''.join(coord(point, frame) for point in points)}</POLYLINE>"


def elements(**values):
    return "".join(f"<{name}>{value}</{name}>" for name, value in values.items() if value is not None)


def write_files(path, model, definitions, baskets, imports):
    """Write the model beside the transfer. `baskets` has, by topic, a list of class, TID and content."""
    head = f'INTERLIS 2.3; MODEL {model} AT "https://example.org" VERSION "1" = IMPORTS {imports};'
    path.with_name(f"{model}.ili").write_text(f"{head}\n{definitions}\nEND {model}.\n", encoding="utf-8")
    data = ""
    for topic, objects in baskets.items():
        tag = f"{model}.{topic}"
        body = "".join(f'<{tag}.{cls} TID="{tid}">{content}</{tag}.{cls}>\n' for cls, tid, content in objects)
        data += f'<{tag} BID="{topic}">\n{body}</{tag}>\n'
    path.write_text(
        '<?xml version="1.0" encoding="UTF-8"?>\n<TRANSFER xmlns="http://www.interlis.ch/INTERLIS2.3">\n'
        f'<HEADERSECTION SENDER="tests" VERSION="2.3"><MODELS><MODEL NAME="{model}" VERSION="1" '
        f'URI="https://example.org"/></MODELS></HEADERSECTION>\n<DATASECTION>\n{data}</DATASECTION></TRANSFER>\n',
        encoding="utf-8",
    )
    return path


def write_zones(path, *zones, frame="LV95", role="Typ", status="inKraft"):
    """Each zone is a level, and the west and east edge of a strip that reaches 100 m north and south."""
    definitions = f"""TOPIC Geobasisdaten =
    CLASS Laermempfindlichkeit_Zonenflaeche =
      Geometrie: SURFACE WITH (STRAIGHTS) VERTEX GeometryCH{frame}_V1.Coord2 WITHOUT OVERLAPS > 0.05;
      Rechtsstatus: (inKraft, laufendeAenderungen); publiziertAb: INTERLIS.XMLDate;
    END Laermempfindlichkeit_Zonenflaeche;
    CLASS Typ = Empfindlichkeitsstufe: (Keine_ES, ES_I, ES_II, ES_III, ES_IV); END Typ;
    ASSOCIATION Link = Geometrie -- {{0..*}} Laermempfindlichkeit_Zonenflaeche; {role} -<> {{1}} Typ; END Link;
    END Geobasisdaten;"""
    objects = []
    for n, (level, west, east) in enumerate(zones):
        ring = polyline([(west, -100), (east, -100), (east, 100), (west, 100), (west, -100)], frame)
        surface = f"<SURFACE><BOUNDARY>{ring}</BOUNDARY></SURFACE>"
        content = elements(Geometrie=surface, Rechtsstatus=status, publiziertAb="2022-09-06")
        # The sample register has these TIDs too.
        objects.append(("Laermempfindlichkeit_Zonenflaeche", f"z{n}", f'{content}<{role} REF="t{n}"/>'))
        objects.append(("Typ", f"t{n}", elements(Empfindlichkeitsstufe=level)))
    model = f"Laermempfindlichkeitsstufen_{frame}_V1_{1 if role == 'ES' else 2}"
    return write_files(path, model, definitions, {"Geobasisdaten": objects}, f"GeometryCH{frame}_V1")


def write_network(path, limits=(0, 800, 1600), frame="LV95", north=0):
    """Line 500 of SBB runs east, in segments between these metres. Line 600 of BLS has no segments."""
    model = f"Schienennetz_{frame}_V1_3"
    definitions = f"""TOPIC Schienennetz =
    STRUCTURE TU = TUAbkuerzung: TEXT*15; END TU;
    STRUCTURE Betriebspunkt = Nummer: 0 .. 9999999; END Betriebspunkt;
    CLASS KmLinie = Datenherr: TU; Nummer: TEXT*4; END KmLinie;
    CLASS Netzknoten = Betriebspunkt: Betriebspunkt; END Netzknoten;
    CLASS Netzsegment = KmAnfang: -999.999 .. 999.999; KmEnde: -999.999 .. 999.999;
      Geometrie: POLYLINE WITH (STRAIGHTS, ARCS) VERTEX GeometryCH{frame}_V1.Coord2; END Netzsegment;
    ASSOCIATION Link = rKmLinie -- {{1}} KmLinie; rNetzsegmente -- {{0..*}} Netzsegment; END Link;
    END Schienennetz;"""

    def structure(name, **values):
        return elements(**{f"{model}.Schienennetz.{name}": elements(**values)})

    objects = [
        ("KmLinie", "line500", elements(Datenherr=structure("TU", TUAbkuerzung="SBB CFF FFS"), Nummer=500)),
        ("KmLinie", "line600", elements(Datenherr=structure("TU", TUAbkuerzung="BLS"), Nummer=600)),
        ("Netzknoten", "node", elements(Betriebspunkt=structure("Betriebspunkt", Nummer=8502571))),
    ]
    for start, end in pairwise(limits):
        line = polyline([(start, north), (end, north)], frame)
        content = elements(KmAnfang=start / 1000, KmEnde=end / 1000, Geometrie=line)
        objects.append(("Netzsegment", f"s{start}", f'{content}<rKmLinie REF="line500"/>'))
    return write_files(path, model, definitions, {"Schienennetz": objects}, f"GeometryCH{frame}_V1")


_ROAD_LISTS = {
    "exposure_limit_value": {"alarm": "&gt;= AW", "impact": "&gt;= IGW, &lt; AW", "below": "&lt; PW"},
    "pointofdetermination": {"facade": "Fassadenpunkt", "field": "Freifeldpunkt"},
    "es": {"II": "II", "III": "III"},
    "emodel_street": {"stl": "Stl86+", "son": "sonROAD", "son18": "sonROAD18", "other": "andere"},
    "tram_noise": {"no": "nein", "apart": "yes, not on the street", "street": "Ja, auf der Strasse"},
}
_ROAD_CODES = {
    "pointofdetermination_t": "pointofdetermination",
    "day_exposure_limit_value": "exposure_limit_value",
    "es": "es",
    "emodel_street": "emodel_street",
    "tram_noise": "tram_noise",
}
_ROAD_LINKS = {
    "p": '<pointofdetermination_legal REF="v"/>',
    "in": '<streetemission REF="road"/>',
    "tram": '<streetemission REF="avenue"/>',
}
_ROAD_TOPICS = """
TOPIC Emission_Strasse = DEPENDS ON {model}.Codelisten;
  CLASS streetemission = emodel_street: {model}.Codelisten.emodel_street_CatRef;
    tram_noise: {model}.Codelisten.tram_noise_CatRef; END streetemission;
  CLASS inputdata_tram = K2_day_tram: -5.0 .. 0.0; LqN_tram: -5.0 .. 0.0; END inputdata_tram;
  CLASS inputdata_Estreet = aDTF: 0.0 .. 999999.9; Nt: 0.0 .. 999999.9; Nn: 0.0 .. 999999.9; END inputdata_Estreet;
  CLASS inputdata_EStl86 EXTENDS inputdata_Estreet = END inputdata_EStl86;
  ASSOCIATION Cars = streetemission -<#> {{1}} streetemission; inputdata_EStl86 -- {{0..1}} inputdata_EStl86; END Cars;
  ASSOCIATION Trams = streetemission -<#> {{1}} streetemission; inputdata_tram -- {{0..1}} inputdata_tram; END Trams;
END Emission_Strasse;
TOPIC Immission_Strasse = DEPENDS ON {model}.Codelisten;
  CLASS pointofdetermination = Lr_day: 0.0 .. 120.0; geometry_pod: GeometryCHLV95_V1.Coord3; EGID: 0 .. 999999;
    pointofdetermination_t: {model}.Codelisten.pointofdetermination_CatRef; address_pod: TEXT*100;
    day_exposure_limit_value: {model}.Codelisten.exposure_limit_value_CatRef; date_exposure_limit: 1900 .. 2100;
  END pointofdetermination;
  CLASS pointofdetermination_legal = geometry_l_pod: GeometryCHLV95_V1.Coord3; lr_max_day: 0.0 .. 120.0;
    es: {model}.Codelisten.es_CatRef; END pointofdetermination_legal;
  CLASS affected_analysis = BFSNr: TEXT*10; PV_day: 0.0 .. 9999.9; sum_people: 0.0 .. 9999.9; END affected_analysis;
  ASSOCIATION Link = pointofdetermination -- pointofdetermination;
    pointofdetermination_legal -- {{0..1}} pointofdetermination_legal; END Link;
END Immission_Strasse;"""


def write_road(path, model="LBK_Haupt_uebrigeStrassen_V1_3", **changes):
    """A road register that fits together, and lies in level II. `changes` has other values by TID."""
    point = {"Lr_day": 62.0, "geometry_pod": (10, 30, 400), "EGID": 12, "pointofdetermination_t": "facade"}
    point |= {"address_pod": None, "day_exposure_limit_value": "impact", "date_exposure_limit": 2022}
    objects = {
        "road": ("streetemission", {"emodel_street": "stl", "tram_noise": "no"}),
        "avenue": ("streetemission", {"emodel_street": "son", "tram_noise": "street"}),
        "tram": ("inputdata_tram", {"K2_day_tram": -5, "LqN_tram": 0}),
        "in": ("inputdata_EStl86", {"aDTF": 10_000, "Nt": 580, "Nn": 90}),
        "p": ("pointofdetermination", point),
        "v": ("pointofdetermination_legal", {"geometry_l_pod": (12, 30, 400), "lr_max_day": 63, "es": "II"}),
        "g": ("affected_analysis", {"BFSNr": "351", "PV_day": 40, "sum_people": 500}),
        "h": ("affected_analysis", {"BFSNr": "352", "PV_day": 40, "sum_people": 500}),
    }
    baskets = {"Codelisten": [], "Emission_Strasse": [], "Immission_Strasse": []}
    definitions = "TOPIC Codelisten ="
    for name, items in _ROAD_LISTS.items():
        definitions += f"""
        CLASS {name}_Catalogue = Code: TEXT*30; END {name}_Catalogue;
        STRUCTURE {name}_CatRef = Reference: REFERENCE TO (EXTERNAL) {name}_Catalogue; END {name}_CatRef;"""
        baskets["Codelisten"] += [(f"{name}_Catalogue", tid, elements(Code=text)) for tid, text in items.items()]
    for tid, (cls, values) in objects.items():
        written = {name: _road_value(model, name, value) for name, value in (values | changes.get(tid, {})).items()}
        topic = "Emission_Strasse" if cls.startswith(("street", "input")) else "Immission_Strasse"
        baskets[topic].append((cls, tid, elements(**written) + _ROAD_LINKS.get(tid, "")))
    definitions += "END Codelisten;" + _ROAD_TOPICS.format(model=model)
    return write_files(path, model, definitions, baskets, "GeometryCHLV95_V1")


def _road_value(model, name, value):
    if name in _ROAD_CODES:
        return elements(**{f"{model}.Codelisten.{_ROAD_CODES[name]}_CatRef": f'<Reference REF="{value}"/>'})
    return coord(value) if isinstance(value, tuple) else value
