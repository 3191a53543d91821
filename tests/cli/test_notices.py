from lbkconv.cli.notices import tell_findings
from lbkconv.findings import Place
from lbkconv.tasks.exchange.rules import NO_PLACE


def test_a_frequent_message_does_not_hide_a_rare_one(capsys):
    frequent = [NO_PLACE.at(Place("a.dbf", line), what="Frequent.") for line in range(1, 101)]
    tell_findings([*frequent, NO_PLACE.at(Place(), what="Rare.")], "en")
    assert capsys.readouterr().err.splitlines()[9:] == [
        "a.dbf:10: warning [convert.no-place] Frequent.",
        "warning [convert.no-place] Rare.",
        "… and 90 more of convert.no-place.",
    ]


def test_the_severity_is_in_the_users_language(capsys):
    tell_findings([NO_PLACE.at(Place(), what="x")], "de")
    assert capsys.readouterr().err.lower().startswith("warnung [")
