import pytest

from tests.interlis.constraints.building import found, x
from tests.support import check


def with_meta(tmp_path, *meta, constraint="MANDATORY CONSTRAINT n == 2"):
    comments = "".join(f"!!@ {entry}\n" for entry in meta)
    topic = f"STRUCTURE S = v: 0 .. 9; END S; CLASS A = n: 0 .. 9; t: TEXT*9; s: S;\n{comments}{constraint}; END A;"
    return check(tmp_path, topic, x.A("a", n=1, s=x.S(v=7)) + x.A("b", n=2, t="{n}"))


@pytest.mark.parametrize(
    ("meta", "expected"),
    [
        ("ilivalid.check = on", ["mandatory a"]),
        ("ilivalid.check = warning", ["mandatory a?"]),
        ("category = warning", ["mandatory a?"]),
        ("ilivalid.check = off", []),
    ],
)
def test_the_model_sets_the_severity(tmp_path, meta, expected):
    report = with_meta(tmp_path, meta)
    assert found(report) == expected
    assert any("A.Constraint1" in str(text) for text in report.not_checked) == (not expected)


@pytest.mark.parametrize("key", ["ilivalid.msg", "message", "ilivalid.msg_de"])
def test_a_custom_message_is_filled_with_the_values(tmp_path, key):
    (finding,) = with_meta(tmp_path, f'{key} = "n is {{n}}, t is <{{t}}>, {{s->v}} {{typo}} {{"', "name = C17").findings
    assert finding.message.startswith("n is 1, t is <>, 7 {typo} { (A.C17)")


def test_a_custom_message_follows_the_language(tmp_path):
    meta = 'ilivalid.msg = "plain"', 'ilivalid.msg_de = "deutsch {n}"', 'ilivalid.msg_fr = "français"'
    (finding,) = with_meta(tmp_path, *meta).findings
    starts = [finding.text.render(lang).partition(" (")[0] for lang in ("en", "de", "fr")]
    assert starts == ["plain", "deutsch 1", "français"]


def test_a_value_is_not_taken_for_a_placeholder(tmp_path):
    (finding,) = with_meta(tmp_path, 'message = "<{t}>"', constraint="MANDATORY CONSTRAINT n == 1").findings
    assert finding.message.startswith("<{n}>")


def test_a_constraint_on_all_objects_has_a_custom_message_too(tmp_path):
    (finding,) = with_meta(tmp_path, 'message = "Too few"', constraint="CONSTRAINT >= 90% n == 1").findings
    assert finding.message.startswith("Too few")
