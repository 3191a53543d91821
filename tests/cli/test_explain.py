from lbkconv.tasks.registry import all_rules
from tests.support import run_cli


def test_without_a_rule_all_are_listed():
    status, out, _ = run_cli("explain")
    assert (status, [line.split()[0] for line in out.splitlines()]) == (0, list(all_rules()))


def test_a_rule_has_its_severity_and_fix():
    status, out, _ = run_cli("explain", "value.range")
    assert (status, out.startswith("value.range (error)"), "\nFix: " in out) == (0, True, True)


def test_a_family():
    assert run_cli("explain", "ref").out.count("\nFix: ") == sum(name.startswith("ref.") for name in all_rules())


def test_a_typing_error_gets_a_suggestion():
    assert run_cli("explain", "value.rnage") == (
        2,
        "",
        'lbkconv: There is no rule "value.rnage". Did you mean value.range?\n',
    )
