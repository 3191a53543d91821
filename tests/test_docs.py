"""The docs stay true: their commands run, their links lead somewhere, and the rule reference is current."""

import doctest
import re
import shlex
import shutil
from importlib import import_module

import pytest

import lbkconv
from lbkconv.reports.rules import reference_page
from lbkconv.tasks.registry import all_rules
from tests.support import FIXTURES, MODELS, ROOT, run_cli

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
SOURCES = sorted(path for path in ROOT.glob("src/**/*.py") if ">>> " in path.read_text(encoding="utf-8"))


def sessions(page):
    """Each command of the console blocks, with the lines shown after it."""
    for block in re.findall(r"```console\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL):
        for command, shown in re.findall(
            r"^\$ (lbkconv .*)\n((?:(?!\$ ).*\n)*)", block.replace("\\\n", ""), re.MULTILINE
        ):
            yield shlex.split(command, comments=True)[1:], shown


@pytest.fixture
def clone(tmp_path, monkeypatch):
    for folder in (FIXTURES, MODELS, ROOT / "codelists"):
        shutil.copytree(folder, tmp_path / folder.name)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [page for page in PAGES if any(sessions(page))], ids=lambda page: page.name)
def test_commands_give_what_the_page_shows(page, clone):
    for arguments, shown in sessions(page):
        status, out, err = run_cli(*arguments)
        # Only a faulty input, or a comparison, may end with 1.
        may_fail = arguments[0] == "diff" or any("faulty" in argument for argument in arguments)
        assert status in ((0, 1) if may_fail else (0,)), (arguments, out, err)
        printed = " ".join((out + err).replace("\\", "/").split())
        for line in shown.splitlines():
            for piece in re.split(r"…|\.\.\.", line):
                assert " ".join(piece.replace("\\", "/").split()) in printed, (arguments, out, err)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    targets = re.findall(r"\]\((?!https?:|mailto:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_the_rule_reference_is_current():
    assert (ROOT / "docs/rules.md").read_text(encoding="utf-8") == reference_page(all_rules().values())


def test_the_api_page_runs_and_names_all_that_is_public(clone):
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    assert [name for name in lbkconv.__all__ if f"`{name}" not in page] == []
    examples = doctest.DocTestParser().get_doctest(page.replace("```", ""), {}, "api.md", None, 0)
    result = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(examples)
    assert (result.failed, result.attempted > 0) == (0, True)


def test_docstring_examples(clone):
    names = [
        ".".join(path.relative_to(ROOT / "src").with_suffix("").parts).removesuffix(".__init__") for path in SOURCES
    ]
    assert [name for name in names if doctest.testmod(import_module(name), optionflags=doctest.ELLIPSIS).failed] == []
