"""A small railway register whose values agree with each other, for tests to plant faults in.

Every section has two parts of 70 dB by day and two of 60 dB by night (sums 73.0 and 63.0), and 100 and 25 trains
(K1 -5 and -10). Every point lies in sensitivity level II, whose limits are 55/60/70 by day and 45/50/65 by night.
"""

from xml.sax.saxutils import escape

from lbkconv.interlis.compiler.library import ModelLibrary
from lbkconv.tasks.reading import read_paths
from lbkconv.tasks.verdict import check_dataset

PREFIX = "NoisePollutionRegisterForRailwayInfrastructure"
BANDS = (100, 125, 160, 200, 250, 315, 400, 500, 630, 800, 1000, 1250, 1600, 2000, 2500, 3150, 4000, 5000, 6300, 8000)
_LIBRARY = ModelLibrary([])  # shared, so that the models are compiled once
_IMMISSION = ("dispersion", "pointof", "noisebarrier", "affected")
_ROLES = {"segment", "output", "output_sonrail", "dispersion_calculation", "pointofdetermination_legal"}
_ROLES |= {"railwayemission", "railwayemission_legal"}
_LISTS = {
    "emodel_railway": "emodel_rail",
    "pointofdetermination_t": "pointofdetermination",
    "exposure_limit_value_d": "exposure_limit_value",
    "exposure_limit_value_n": "exposure_limit_value",
    **{name: name for name in ("es", "operation_status", "traintype_semibel", "brake_type", "train_purpose")},
    "type_series_sonrail": "type_series_sonrail",
    # These two are numbers in SEMIBEL's inputs.
    "railsurface_correction": "railsurface_corr",
    "track_superstructure": "track_superstr_sonrail",
}


def track(start, end, north=0):
    """A straight line, in metres east of the origin."""
    return [(start, north, 400), ((start + end) / 2, north, 400), (end, north, 400)]


class Sample:
    """`objects` holds each object's attributes by TID; None leaves one out. A code is `II`, or the foreign `#17`."""

    def __init__(self, folder, frame="LV95", version="V1_3"):
        self.folder, self.frame, self.version = folder, frame, version
        self.objects, self.classes = {}, {}
        for n in range(4):
            self.add_section(n, 400 * n, 400 * n + 400)
        self._add_inputs()
        self._add_immission()

    def add(self, cls, tid, /, **values):
        self.classes[tid], self.objects[tid] = cls, values

    def set(self, tids, /, **values):
        for tid in tids.split():
            assert values.keys() <= self.objects[tid].keys()
            self.objects[tid].update(values)
        return self

    def remove(self, *prefixes):
        self.objects = {tid: values for tid, values in self.objects.items() if not tid.startswith(prefixes)}
        return self

    # fmt: off
    def add_section(self, n, start, end, geometry=None):
        geometry = geometry or track(start, end)
        place = {"kml_oid": "line500", "kml_number": 500, "data_owner": "SBB", "km_from": start / 1000,
                 "km_to": end / 1000}
        self.add("railwayemission", f"e{n}", geometry_E=geometry, **place, op_from=None, lrE_day=68.0, lrE_night=53.0,
                 emodel_railway="sonRAIL" if n == 3 else "Semibel", lrE_remark=None, train_number_day=100,
                 train_number_night=25, level_correction_day=-5.0, level_correction_night=-10.0,
                 train_number_freight_d=20, train_number_freight_n=10, year_evaluation=None)
        self.add("railwayemission_legal", f"l{n}", geometry_E_legal=geometry, **place, lrE_max_day=80.0,
                 lrE_max_night=70.0, lrE_max_date="2001-11-14")
        self.add("railwayemission2railwayemission_legal", f"link{n}", railwayemission=f"e{n}",
                 railwayemission_legal=f"l{n}")
        for part in "ab":
            self.add("output_Erailway", f"o{n}{part}", leq_part_day=70.0, leq_part_night=60.0, segment=f"e{n}")

    def _add_inputs(self):
        train = {"vehicule_number_day": 640, "vehicule_number_night": 32, "vehicule_length": 25, "trainspeed": 120,
                 "trainspeed_eff": 100, "refyear_modcal_rail": 2020}
        self.add("input_train_semibel", "z0", **train, traintype_semibel="Schnellzug", brake_type="Lok_Grauguss",
                 train_purpose="Personenzug", output="o0a")
        self.add("input_trassee_semibel", "t0", railsurface_correction=1.0, track_profile="UIC60",
                 track_switch="false", track_superstructure=2.0, track_bridge=None, output="o0a")
        self.add("input_train_sonrail", "z3", **train, type_series_sonrail="Ae610", flat_spot_degree=0,
                 output_sonrail="o3a")
        self.add("input_trassee_sonrail", "t3", track_curve=None, railsurface_correction="mittel",
                 track_superstructure="Betonschwelle_UIC60", output_sonrail="o3a")
        for period, is_day in (("d", "true"), ("n", "false")):
            for n, height in enumerate((0, 0.5, 2, 3, 4)):
                bands = {f"t_{band}": 40 for band in BANDS}
                self.add("input_noise_sonrail", f"s{period}{n}", is_day=is_day, height=height, **bands, segment="e3")

    def _add_immission(self):
        self.add("dispersion_calculation", "d", dispersionmodel="SEMIBEL", dispersionapplication="test",
                 refyear_register=2020, NPR_name="test")
        common = {"geometry_pod": (10, 30, 404), "operation_status": "Nicht_Betrieb", "EGID": 1234,
                  "pointofdetermination_t": "Fassadenpunkt", "address_pod": None}
        self.add("pointofdetermination_legal", "v", **common, lr_max_year=2010, lr_max_day=66, lr_max_night=56.4)
        for tid, decree in (("p0", None), ("p1", "v")):
            self.add("pointofdetermination", tid, Lr_day=62.0, Lr_night=47.0, **common, exposure_limit_value_d="IGW",
                     exposure_limit_value_n="PW_NO", exposure_limit_date=None,
                     es="II", dispersion_calculation="d", pointofdetermination_legal=decree)
        self.add("noisebarrier", "w", geometry_nb=[(0, 6, 402), (60, 86, 402)], length_nb="100.00")
        self.add("affected_analysis", "g", BFSNr=1, GemN="Au", PV_day=300, PV_night=400, ALV_day=30, ALV_night=40,
                 AV_day=3, AV_night=4, sum_people=1000, withoutsensitivitylevel=50, analysis_year=2020,
                 gemarea=[(0, 0), (90, 0), (0, 90), (0, 0)])
    # fmt: on

    def _coord(self, point):
        origin = (2_600_000, 1_200_000, 0) if self.frame == "LV95" else (600_000, 200_000, 0)
        axes = (f"<C{n}>{value + origin[n - 1]:.3f}</C{n}>" for n, value in enumerate(point, 1))
        return f"<COORD>{''.join(axes)}</COORD>"

    def _attribute(self, name, value):
        if name in _ROLES:
            return f'<{name} REF="{value}"/>'
        if name in _LISTS and isinstance(value, str):
            tag = f"{PREFIX}_Codelisten_{self.version}.codelists.{_LISTS[name]}_CatRef"
            tid = value[1:] if value.startswith("#") else f"lbk.{_LISTS[name]}.{value}"
            content = f'<{tag}><Reference REF="{tid}"/></{tag}>'
        elif name == "op_from":
            tag = f"{PREFIX}_{self.frame}_{self.version}.emission_railway.operating_point"
            content = _element(tag, _element("didok_nr", value))
        elif isinstance(value, list):
            content = f"<POLYLINE>{''.join(map(self._coord, value))}</POLYLINE>"
            content = f"<SURFACE><BOUNDARY>{content}</BOUNDARY></SURFACE>" if name == "gemarea" else content
        else:
            content = self._coord(value) if isinstance(value, tuple) else escape(str(value))
        return f"<{name}>{content}</{name}>"

    def write(self, name="register.xtf"):
        model, baskets = f"{PREFIX}_{self.frame}_{self.version}", {}
        for tid, values in self.objects.items():
            topic = f"{model}.{'im' if self.classes[tid].startswith(_IMMISSION) else 'e'}mission_railway"
            tag, identity = f"{topic}.{self.classes[tid]}", "" if tid.startswith("link") else f' TID="{tid}"'
            content = "".join(self._attribute(name, value) for name, value in values.items() if value is not None)
            baskets.setdefault(topic, []).append(f"<{tag}{identity}>{content}</{tag}>\n")
        data = (
            f'<{t} BID="{self.frame}.{n}">\n{"".join(lines)}</{t}>\n' for n, (t, lines) in enumerate(baskets.items())
        )
        return _transfer(self.folder / name, model, "".join(data))

    def write_catalogue(self, name="catalogue.xml", **lists):
        """Lists of `{id: text}`, in BAFU's form: the code means nothing. A brake type's text is followed by A and B."""
        model, items = f"{PREFIX}_Codelisten_{self.version}", []
        for code_list, entries in lists.items():
            for number, (tid, entry) in enumerate(entries.items(), 1):
                text, *coefficients = (entry,) if isinstance(entry, str) else entry
                text = _element(
                    "LocalisationCH_V1.LocalisedText", f"<Language>fr</Language><Text>{escape(text)}</Text>"
                )
                text = _element("LocalisationCH_V1.MultilingualText", _element("LocalisedText", text))
                content = f"<Code>w{number}</Code><Definition>{text}</Definition>"
                if coefficients:
                    content = (
                        f"<model>test</model>{content}{''.join(map(_element, ('a_param', 'b_param'), coefficients))}"
                    )
                tag = f"{model}.codelists.{code_list}_Catalogue"
                items.append(f'<{tag} TID="{tid}">{content}</{tag}>\n')
        basket = f'<{model}.codelists BID="{name}">\n{"".join(items)}</{model}.codelists>\n'
        return _transfer(self.folder / name, model, basket)

    def report(self, **options):
        return check_dataset(read_paths([self.write()], _LIBRARY, **options))

    def findings(self, *, valid=True, **options):
        """The findings of the register rules. The faults that tests plant are no errors, unless they say so."""
        report = self.report(**options)
        assert report.valid == valid, [finding.message for finding in report.findings]
        return [finding for finding in report.findings if finding.rule.startswith("rail.")]

    def found(self, **options):
        return [(finding.rule.removeprefix("rail."), finding.tid) for finding in self.findings(**options)]

    def message(self, **options):
        (finding,) = self.findings(**options)
        return finding.message


def _element(tag, content):
    return f"<{tag}>{content}</{tag}>"


def _transfer(path, model, data):
    path.write_text(
        '<?xml version="1.0" encoding="UTF-8"?>\n<TRANSFER xmlns="http://www.interlis.ch/INTERLIS2.3">\n'
        f'<HEADERSECTION SENDER="tests" VERSION="2.3"><MODELS><MODEL NAME="{model}" VERSION="2019-07-08" '
        f'URI="https://models.geo.admin.ch/BAFU/"/></MODELS></HEADERSECTION>\n<DATASECTION>\n{data}</DATASECTION>\n'
        "</TRANSFER>\n",
        encoding="utf-8",
    )
    return path
