"""Expected values follow ilivalidator's manual."""

import json
from pathlib import Path

import pytest

import lbkconv
from lbkconv.interlis.checks.context import Options
from lbkconv.project.ilivalidator import with_configuration
from tests.support import FIXTURES, check, oracle, rules, run_cli, transfer, write_model, write_transfer

TOPIC = """
DOMAIN P = COORD 0.0 .. 100.0, 0.0 .. 100.0;
CLASS B = END B;
CLASS A =
  n: 0 .. 5;
  m: MANDATORY TEXT;
  !!@ ilivalid.type=off
  free: 0 .. 5;
  p: P;
  area: AREA WITH (STRAIGHTS) VERTEX P WITHOUT OVERLAPS > 0.1;
  MANDATORY CONSTRAINT m != "first";
  !!@ name=Second
  MANDATORY CONSTRAINT m != "second";
END A;
ASSOCIATION AB = a -- A; b (EXTERNAL) -- {0..1} B; END AB;
"""
EXTRA = """INTERLIS 2.3;
MODEL Extra (en) AT "https://example.org" VERSION "1" = IMPORTS M;
VIEW TOPIC V = DEPENDS ON M.T;
VIEW Small PROJECTION OF M.T.A; = ALL OF A; MANDATORY CONSTRAINT n < 3; END Small;
END V; END Extra.
"""
RING = "".join(f"<COORD><C1>{x}</C1><C2>{y}</C2></COORD>" for x, y in [(0, 0), (5, 0), (5, 5), (0, 0)])
AREA = f"<area><SURFACE><BOUNDARY><POLYLINE>{RING}</POLYLINE></BOUNDARY></SURFACE></area>"
BODIES = {
    "range": "<n>9</n><m>x</m>",
    "missing": "",
    "free": "<m>x</m><free>9</free>",
    "far": "<m>x</m><p><COORD><C1>500</C1><C2>1</C2></COORD></p>",
    "overlap": f'<m>x</m>{AREA}</M.T.A><M.T.A TID="a2"><m>x</m>{AREA}',
    "first": "<m>first</m>",
    "second": "<m>second</m>",
    "outside": '<m>x</m><b REF="elsewhere"/>',
    "four": "<n>4</n><m>x</m>",
}


@pytest.fixture
def validate(repository):
    write_model(repository, TOPIC)
    Path("Extra.ili").write_text(EXTRA, encoding="utf-8")

    def run(case, *arguments, config=None):
        if config:
            Path("config.toml").write_text(config, encoding="utf-8")
            arguments += ("--config", "config.toml")
        return run_cli("validate", *arguments, write_transfer(repository, f'<M.T.A TID="a">{BODIES[case]}</M.T.A>'))

    return run


@pytest.mark.parametrize(
    ("case", "option", "config"),
    [
        ("missing", "--multiplicityOff", None),
        ("overlap", "--disableAreaValidation", None),
        ("first", "--disableConstraintValidation", None),
        ("missing", None, '["PARAMETER"]\nmultiplicity="off"'),
        ("overlap", None, "[PARAMETER]\nareaOverlapValidation=off"),
        ("first", None, '# why\n["PARAMETER"]\r\nconstraintValidation = "off"  # why'),
        ("far", None, '["PARAMETER"]\ndefaultGeometryTypeValidation="off"'),
        ("range", None, '["PARAMETER"]\nvalidation="off"'),
        ("range", None, '["M.T.A.n"]\ntype="off"'),
        ("missing", None, "; why\n[M.T.A.m]\nmultiplicity=off"),
        ("first", None, '["M.T.A.Constraint1"]\ncheck="off"'),
        ("second", None, "['M.T.A.Second']\ncheck='off'"),
    ],
)
def test_what_is_switched_off_passes_and_is_named(validate, case, option, config):
    assert validate(case).status == 1
    status, out, _ = validate(case, *filter(None, [option]), config=config)
    assert (status, "Not checked: nothing" in out, "Valid: 0 errors, 0 warnings." in out) == (0, False, True)


@pytest.mark.parametrize(
    ("case", "option", "config"),
    [
        ("outside", "--allObjectsAccessible", None),
        ("outside", None, '["PARAMETER"]\nallObjectsAccessible=true'),
        ("free", "--forceTypeValidation", None),
        ("free", None, '["PARAMETER"]\nallowOnlyMultiplicityReduction="on"'),
        ("free", None, '["M.T.A.free"]\ntype="on"'),
        ("free", None, '["M.T.A.free"]\ntype="error"'),
        ("free", None, '["M.T.A.free"]\ntype="OFF"'),
        ("four", None, '["PARAMETER"]\nbannedBaskets="M.T"'),
        ("four", None, '["PARAMETER"]\nadditionalModels="Extra"'),
        ("four", "--models=M;Extra", None),
    ],
)
def test_what_is_switched_on_fails(validate, case, option, config):
    assert validate(case).status == 0
    assert validate(case, *filter(None, [option]), config=config).status == 1


def test_a_setting_of_the_attribute_beats_the_general_one(validate):
    config = '["PARAMETER"]\nmultiplicity="off"\n["M.T.A.m"]\nmultiplicity="warning"'
    assert "Valid: 0 errors, 1 warning." in validate("missing", config=config).out


def test_custom_messages(validate):
    config = '["M.T.A"]\nkeymsg="No. {m}"\n["M.T.A.Constraint1"]\nmsg="Not \\"{m}\\" # ever"\nmsg_de="Nie \\u00ab{m}»"'
    assert 'No. first: Not "first" # ever' in validate("first", config=config).out
    assert "Nie «first»" in validate("first", "--lang=de", config=config).out
    assert "# ever" in lbkconv.validate("data.xtf", config="config.toml").findings[0].message


def test_both_kinds_of_configuration_apply(validate):
    Path("lbkconv.toml").write_text("strict = true", encoding="utf-8")
    assert "under --strict" in validate("range", config='["M.T.A.n"]\ntype="warning"').out


def test_a_section_that_names_nothing_is_pointed_out(validate):
    out = validate("four", config='["M.T.A.fre"]\ntype="off"\n["Other.T.A.n"]\ntype="off"').out
    assert ("Did you mean M.T.A.free?" in out, "1 warning" in out) == (True, True)


def test_validation_off_does_not_pass_a_cut_file(validate):
    validate("four", config='["PARAMETER"]\nvalidation="off"')
    Path("data.xtf").write_text(transfer("")[:-20], encoding="utf-8")
    assert run_cli("validate", "data.xtf", "--config", "config.toml").status == 1


@pytest.mark.parametrize("key", ["verifyModelVersion", "disableAreAreasMessages"])
@pytest.mark.parametrize("value", ["true", "false"])
def test_keys_that_change_no_verdict_are_accepted(tmp_path, key, value):
    (config := tmp_path / "config.ini").write_text(f"[PARAMETER]\n{key}={value}", encoding="utf-8")
    assert run_cli("validate", FIXTURES / "register.xtf", "--config", config).status == 0


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ('["M.T.A.n"]\ntyp="off"', "Did you mean type?"),
        ('["M.T.A.n"]\ntype="Off"', 'does not act on type="Off"'),
        ('["PARAMETERS"]\nvalidation="off"', '"PARAMETERS" is not supported'),
        ('["PARAMETER"]\nvalidation="OFF"', 'does not act on validation="OFF"'),
        ('["PARAMETER"]\nallowOnlyMultiplicityReduction="true"', "Write one of: on, off"),
    ],
)
def test_what_ilivalidator_passes_over_switches_nothing_off_and_is_named(validate, config, message):
    report = json.loads(validate("range", "--format=json", config=config).out)
    error, warning = report["findings"]
    assert (error["rule"], warning["rule"], warning["line"]) == ("value.range", "config.unused", 2)
    assert message in warning["message"]


@pytest.mark.parametrize("value", ["off", "OFF", "Warning", "error"])
def test_a_level_in_a_model_counts_in_its_exact_spelling(tmp_path, value):
    topic = f"CLASS A =\n!!@ ilivalid.type={value}\nn: 0 .. 5; END A;"
    report = check(tmp_path, topic, '<M.T.A TID="a"><n>9</n></M.T.A>')
    assert report.valid == oracle(tmp_path / "data.xtf", modeldirs=[tmp_path]).valid
    assert ("config.unused" in rules(report)) == (value in ("OFF", "Warning"))


def test_rounding_and_simple_boundaries_reach_the_options():
    text = '["PARAMETER"]\ndisableRounding="true"\nsimpleBoundary="true"'
    assert with_configuration(Options(), "c.ini", text) == (Options(rounding=False, simple_boundary=True), True, [])


@pytest.mark.parametrize(
    ("config", "message"),
    [
        ('["M.T.A.n"]\ntype="off', "line 2: Expected"),
        ("[ch.ehi.ilivalidator]\nmodels=M", "give it with --metaConfig"),
        ("[CONFIGURATION]\nbaseConfig=a.ini", "give it with --metaConfig"),
        ('["PARAMETER"]\nadditionalModels="Absent"', "model Absent was not found"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused(validate, config, message):
    status, out, err = validate("four", config=config)
    assert (status, out, message in err) == (2, "", True)


@pytest.mark.parametrize("arguments", [["--plugins", "jars"], ["--scope=x"], ["--gui", "--strict"]])
def test_other_options_are_refused_by_name(validate, arguments):
    status, _, err = validate("four", *arguments)
    assert (status, f"option {arguments[0].partition('=')[0]} is not supported" in err) == (2, True)


@pytest.mark.parametrize("option", ["--singlePass", "--trace", "--logtime", "--allowItfAreaHoles"])
def test_options_without_effect_are_named(validate, option):
    status, _, err = validate("first", option, "--verbose")
    assert (status, f"{option} has no effect" in err) == (1, True)


@pytest.mark.parametrize("placeholder", ["%ITF_DIR", "%XTF_DIR"])
def test_placeholders_in_modeldir(validate, placeholder):
    Path("ili").mkdir()
    Path("M.ili").rename("ili/M.ili")
    assert validate("four", "--modeldir", f"{placeholder};{placeholder}/ili;%JAR_DIR/ilimodels").status == 0


def test_models_stand_in_for_the_header(repository):
    Path("data.xtf").write_text(transfer('<M.T.B TID="b"/>').replace('NAME="M"', 'NAME="Lost"'), encoding="utf-8")
    assert run_cli("validate", "data.xtf").status == 2
    assert json.loads(run_cli("validate", "data.xtf", "--models", "M", "--format", "json").out)["valid"]


def test_logs_replace_older_ones_and_ilivalidator_accepts_the_xtf(validate):
    logs = {"--log": "a.log", "--xtflog": "errors.xml", "--csvlog": "a.csv"}
    assert validate("four", *(part for pair in logs.items() for part in pair)).status == 0
    assert validate("far", *(part for pair in logs.items() for part in pair)).status == 1
    assert [name for name in logs.values() if "out of range" not in Path(name).read_text(encoding="utf-8")] == []
    assert oracle(Path("errors.xml").absolute()).valid


def test_run_time_parameters(repository):
    topic = "CLASS A = m: TEXT; MANDATORY CONSTRAINT m == PARAMETER M.Canton; END A;"
    write_model(repository, topic, before="PARAMETER Canton: TEXT;")
    data = write_transfer(repository, '<M.T.A TID="a"><m>BE</m></M.T.A>')
    assert run_cli("validate", data, "--strict", "--runtimeParams", "Other.P=1;M.Canton=BE").status == 0
    assert run_cli("validate", data, "--runtimeParams", "M.Canton=ZH").status == 1
    assert "Did you mean M.Canton?" in run_cli("validate", data, "--runtimeParams", "M.Kanton=ZH").out
