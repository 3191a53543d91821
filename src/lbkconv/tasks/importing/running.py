"""One import: builds the objects, validates them, and tells the outcome in the terms of the user's tables."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from lbkconv.errors import LbkconvError
from lbkconv.findings import Finding, Place, Report
from lbkconv.formats.tabular.reading import NOT_READ
from lbkconv.interlis.checks.context import Options
from lbkconv.interlis.checks.habits import folded
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.progress import begin
from lbkconv.tasks.blank import unused_catalogs
from lbkconv.tasks.checking import as_configured
from lbkconv.tasks.importing import rules
from lbkconv.tasks.importing.building import build
from lbkconv.tasks.importing.feeds import Feed
from lbkconv.tasks.importing.mapping import GEOMETRY
from lbkconv.tasks.importing.names import full_titles
from lbkconv.tasks.importing.places import at_users_rows, own_findings
from lbkconv.tasks.importing.plan import Plan
from lbkconv.tasks.verdict import check_dataset
from lbkconv.text import Plural, Text, listing, quote


def run_import(plan: Plan, *, name: str, sender: str | None = None) -> tuple[Dataset, Report]:
    """Return the delivery of this name with its code lists, and its report, whose `checked` is the summary.

    Raises LbkconvError if no table gives an object.
    """
    if not any(map(len, plan.feeds)):
        raise LbkconvError(_nothing_to_import(plan))
    begin("converting")
    built = build(plan.feeds, plan.target, name=name, sender=sender)
    report = as_configured(check_dataset(built.dataset), built.dataset, Options())
    findings = [*_unread_tables(plan), *guess_notes(built.feeds), *own_findings(built.feeds)]
    findings += folded(at_users_rows(report.findings, built, plan.target))
    summary = [sentence for feed in built.feeds for sentence in _account(feed)]
    summary += _losses_of_own_files(built.feeds)
    summary += unused_catalogs(plan.target.blank, plan.target.model)
    summary += built.additions
    summary += _missing(built.feeds)
    return built.dataset, replace(report, findings=tuple(findings), checked=tuple(summary))


def _nothing_to_import(plan: Plan) -> Text:
    if plan.feeds and not plan.unplaced:
        return Text("The tables have no rows: there is nothing to import.")
    return Text(
        "No class of {model} was recognised in {tables}. Write a draft with --write-mapping FILE, name the classes "
        "there, and import with --mapping FILE. For another model, add --model.",
        model=plan.target.model.name,
        tables=listing(table.label for table in plan.unplaced),
    )


def _unread_tables(plan: Plan) -> Iterator[Finding]:
    for table in plan.unplaced:
        cause = Text("neither its name nor a mapping says which class it fills")
        yield NOT_READ.at(Place(str(table.path)), name=quote(table.layer or table.path.name), cause=cause)


def guess_notes(feeds: list[Feed]) -> Iterator[Finding]:
    """Yield one note for each table that was placed by a guess, or has a column that was."""
    for feed in feeds:
        guesses = []
        if feed.table and "class" in feed.entry.guesses:
            guesses.append(f"{quote(feed.table.layer or feed.table.path.name)} -> {feed.receiver.name}")
        for name, slot in feed.receiver.slots.items():
            title = GEOMETRY if name == feed.geometry_slot else feed.title(name)
            if title and (name in feed.guessed or slot.axis_of in feed.guessed):
                guesses.append(f"{quote(title)} -> {name}")
        if guesses:
            yield rules.GUESS.at(Place(feed.origin), guesses=", ".join(guesses))


def unused_columns(feed: Feed) -> list[str]:
    """Return the titles of the columns that hold values and fill nothing, and GEOMETRY if the layer's does not."""
    if feed.table is None:
        return []
    cells = feed.table.cells
    titles = full_titles(feed.table)
    used = set(feed.columns.values())
    unused = []
    for at, title in enumerate(cells.header):
        if at not in used and cells.columns[at].values and not _only_repeats(feed, titles, at):
            unused.append(title)
    geometry = feed.table.features.geometry
    if geometry is not None and feed.geometry_slot is None and geometry.defined.any():
        unused.append(GEOMETRY)
    return unused


def _only_repeats(feed: Feed, titles: list[str], at: int) -> bool:
    """Whether a column is the label that our exports put beside a code, with one label for each code."""
    assert feed.table is not None
    for used in feed.columns.values():
        if titles[at] == f"{titles[used]}_label":
            codes, labels = (feed.table.cells.columns[each] for each in (used, at))
            pairs = set(zip(codes.codes[labels.defined].tolist(), labels.codes[labels.defined].tolist(), strict=True))
            coded = {code for code, _ in pairs}
            return len(coded) == len(pairs) and -1 not in coded
    return False


def _account(feed: Feed) -> Iterator[Text]:
    label = feed.table.label if feed.table else feed.origin
    yield Plural(
        "{table}: {count} row as {cls}.",
        "{table}: {count} rows as {cls}.",
        count=len(feed),
        table=label,
        cls=feed.receiver.name,
    )
    if feed.table and feed.table.cells.header_line > 1:
        line = feed.table.cells.header_line
        yield Text("{table}: the header is in row {line}; what stands above it was not used.", table=label, line=line)
    if feed.table and feed.table.cells.merged_lines:
        lines = listing(map(str, feed.table.cells.merged_lines))
        yield Text("{table}: merged cells gave their value to these rows too: {lines}.", table=label, lines=lines)
    unused = unused_columns(feed)
    if unused:
        yield Text("Not used from {table}: {columns}.", table=label, columns=", ".join(map(quote, unused)))


def _losses_of_own_files(feeds: list[Feed]) -> Iterator[Text]:
    """Yield what may differ from the original, if lbkconv has written one of the tables."""
    tables = [feed.table for feed in feeds if feed.table]
    if any(table.full_names or table.is_in_our_geopackage for table in tables):
        yield Text(
            "Read as plain tables, lbkconv's own files lose blanks around texts, the radii of arcs, and how a ring "
            "is split into lines. `lbkconv convert` of lbkconv's GeoPackage keeps these."
        )


def _missing(feeds: list[Feed]) -> Iterator[Text]:
    names: dict[str, None] = {}
    for feed in feeds:
        for remark in feed.remarks:
            if remark.finding.rule == rules.MISSING.id:
                names[f"{feed.receiver.name}.{remark.finding.attribute}"] = None
    if names:
        yield Text("Still missing: {names}.", names=", ".join(names))
