"""The markup of the page. All that it says can be read without JavaScript, but for the map and the long lists."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from lbkconv.errors import LbkconvError
from lbkconv.findings import ERROR, NOTE, WARNING, CheckedFile, Finding, Report
from lbkconv.formats.gis.parts import FORMAT_OF, parts_beside
from lbkconv.reports import summary
from lbkconv.reports.escaping import in_xml
from lbkconv.reports.html.places import Places
from lbkconv.reports.models import users_by_model, whereabouts
from lbkconv.text import Text, listing
from lbkconv.version import __version__

FIRST_SHOWN = 10
"""Findings of each rule that stand in the markup."""
_OPEN_RULES = 8
_PLURALS = {ERROR: Text("Errors"), WARNING: Text("Warnings"), NOTE: Text("Notes")}


@dataclass(frozen=True)
class Page:
    """The page for a report. `groups` are its findings by rule."""

    report: Report
    groups: list[list[Finding]]
    lang: str

    def say(self, text: Text) -> str:
        """The text in the page's language, escaped."""
        return in_xml(text.render(self.lang))

    @cached_property
    def _places(self) -> Places:
        return Places(self.report, self.lang)

    @property
    def subject(self) -> str:
        """What was checked: the files' names, or their folder's if they are many."""
        paths = [Path(file.path) for file in self.report.files]
        if len(paths) > 3 and len({path.parent for path in paths}) == 1 and paths[0].parent.name:
            return paths[0].parent.name
        return listing((path.name for path in paths), 3)

    def body(self, *, has_map: bool, base: str | None) -> Iterator[str]:
        """The content of <body>. `base` names the service of the base map, if there is one."""
        yield self._header()
        css_class = "work" if self.groups else "work clean"
        yield f'<main class="sheet">\n<div class="{css_class}">\n'
        if len(self.groups) > 1:
            yield self._overview()
        yield from self._findings()
        if has_map:
            yield self._map(base)
        yield "</div>\n"
        yield self._coverage()
        yield from self._files()
        yield from self._models()
        yield f"</main>\n<footer>{self.say(Text('Checked with lbkconv {version}.', version=__version__))}</footer>\n"

    def _header(self) -> str:
        valid = self.report.valid
        objects = sum(file.objects for file in self.report.files)
        facts = [in_xml(self.subject)]
        if objects:
            facts.append(self.say(Text("Objects: {count}", count=objects)))
        if self.report.strict:
            facts.append(self.say(Text("Warnings count as errors (--strict)")))
        gaps = len(summary.not_checked(self.report))
        if gaps:
            facts.append(f'<a href="#coverage">{self.say(Text("Not checked: {count}", count=gaps))}</a>')
        return (
            f'<header class="{"valid" if valid else "invalid"}">\n'
            f'<span class="seal" aria-hidden="true">{"✓" if valid else "✕"}</span>\n'
            f'<div><h1 id="verdict">{self.say(summary.verdict(self.report))}</h1>\n'
            f"<p>{' · '.join(filter(None, facts))}</p></div>\n"
            f'<p class="tool">{self.say(Text("Validation report"))}<br>lbkconv {__version__}</p>\n</header>\n'
        )

    def _overview(self) -> str:
        """One line for each rule, which leads to its findings."""
        items = ""
        for number, group in enumerate(self.groups):
            first = group[0]
            title = summary.rule_help(first.rule, self.lang).title
            items += (
                f'<li class="{first.severity}"><a href="#rule-{number}">'
                f'<span class="badge">{self.say(summary.SEVERITY_NAMES[first.severity])}</span>'
                f'<span class="name">{in_xml(title)}</span><span class="count">{len(group)}</span></a></li>\n'
            )
        heading = f'<h2 id="overview-title">{self.say(Text("Overview"))}</h2>'
        return f'<nav id="overview" aria-labelledby="overview-title">{heading}\n<ul class="card">{items}</ul></nav>\n'

    def _findings(self) -> Iterator[str]:
        yield f'<section id="findings">\n<h2>{self.say(Text("Findings"))}</h2>\n'
        if not self.groups:
            yield f'<p class="card empty">{self.say(Text("The checks found nothing to report."))}</p>\n</section>\n'
            return
        prompt = self.say(Text("Search for a rule, an object or a value"))
        yield f'<div class="filters scripted" hidden>\n<input id="search" type="search" placeholder="{prompt}" '
        yield f'aria-label="{prompt}" autocomplete="off">\n'
        for severity, count in summary.counts(self.report).items():
            if count:
                box = f'<input type="checkbox" data-severity="{severity}" autocomplete="off" checked>'
                yield f'<label class="chip {severity}">{box} {self.say(_PLURALS[severity])} <b>{count}</b></label>\n'
        yield '</div>\n<p id="status" role="status"></p>\n'
        for number, group in enumerate(self.groups):
            yield self._rule(group, number)
        yield "</section>\n"

    def _rule(self, group: list[Finding], number: int) -> str:
        first = group[0]
        title, explanation, fix = summary.rule_help(first.rule, self.lang)
        advice = ""
        if fix:
            advice = f"<p>{_prose(explanation)}</p><p><b>{self.say(Text('Fix'))}</b> {_prose(fix)}</p>"
        left = len(group) - FIRST_SHOWN
        rest = self.say(Text("… and {count} more.", count=left)) if left > 0 else ""
        items = "".join(self._item(finding) for finding in group[:FIRST_SHOWN])
        list_block = f'<ol>{items}</ol>\n<p class="rest">{rest}</p>\n'
        advice_block = f'<div class="advice">{advice}</div>\n'
        # Below a long list, the fix would be out of sight.
        content = list_block + advice_block if len(group) <= 3 else advice_block + list_block
        opened = " open" if number < _OPEN_RULES else ""
        return (
            f'<details id="rule-{number}" class="card rule {first.severity}"{opened}>\n<summary>'
            f'<span class="badge">{self.say(summary.SEVERITY_NAMES[first.severity])}</span>'
            f'<span class="title">{in_xml(title)} <code>{in_xml(first.rule)}</code></span>'
            f'<span class="count">{len(group)}</span></summary>\n'
            f"{content}</details>\n"
        )

    def _item(self, finding: Finding) -> str:
        where = self._places.of(finding)
        return f"<li><div><p>{self.say(finding.text)}</p><small>{in_xml(where)}</small></div></li>\n"

    def _map(self, base: str | None) -> str:
        buttons = (
            ("zoom-in", "+", Text("Zoom in")),
            ("zoom-out", "−", Text("Zoom out")),
            ("fit", "⌂", Text("Show all")),
        )
        zoom = "".join(
            f'<button id="{name}" title="{self.say(text)}" aria-label="{self.say(text)}">{sign}</button>'
            for name, sign, text in buttons
        )
        periods = "".join(
            f'<button data-period="{number}">{self.say(text)}</button>'
            for number, text in enumerate((Text("Day"), Text("Night")))
        )
        switch = ""
        if base:
            notice = self.say(Text("Asks {service} for images of the area in view.", service=base))
            label = self.say(Text("Base map (online)"))
            switch = f'<label title="{notice}"><input id="base" type="checkbox" autocomplete="off"> {label}</label>'
        keys = self.say(Text("Map. The arrow keys move it, + and - zoom, and 0 shows all."))
        return (
            f'<section id="atlas" class="scripted" hidden>\n<h2>{self.say(Text("Map"))}</h2>\n<div class="card">\n'
            f'<div class="tools"><span id="periods">{periods}</span>{switch}</div>\n'
            f'<div id="view"><canvas id="map" tabindex="0" role="application" aria-label="{keys}"></canvas>\n'
            f'<div class="zoom">{zoom}</div><div id="credit"></div>'
            '<div id="callout" role="status" hidden></div></div>\n<div id="legend"></div>\n</div>\n</section>\n'
        )

    def _coverage(self) -> str:
        return (
            '<section id="coverage">\n'
            + self._list("done", Text("Checked"), self.report.checked)
            + self._list("gaps", Text("Not checked"), self._gaps())
            + "</section>\n"
        )

    def _gaps(self) -> Iterator[Text]:
        yield from self.report.not_checked
        for group in self.groups:
            rule = group[0].rule
            if summary.is_unchecked(rule):
                title = summary.rule_help(rule, self.lang).title
                yield Text("{title}: see {rule} ({count})", title=title, rule=rule, count=len(group))

    def _list(self, kind: str, title: Text, texts: Iterable[Text]) -> str:
        items = "".join(f"<li>{self.say(text)}</li>" for text in texts)
        if items:
            content = f'<ul class="card {kind}">{items}</ul>'
        else:
            content = f'<p class="card">{self.say(Text("nothing"))}</p>'
        return f"<div><h2>{self.say(title)}</h2>\n{content}</div>\n"

    def _files(self) -> Iterator[str]:
        heads = "".join(f"<th>{self.say(text)}</th>" for text in (Text("File"), Text("Models"), Text("Objects")))
        yield f'<section id="files">\n<h2>{self.say(Text("Files"))}</h2>\n<div class="card" tabindex="0"><table>\n'
        yield f"<thead><tr>{heads}<th>SHA-256</th></tr></thead>\n<tbody>\n"
        for file in self.report.files:
            hashes = "<br>".join(f"<code>{digest}</code> {in_xml(part)}" for part, digest in _hashes(file)) or "–"
            models = "<br>".join(map(in_xml, file.models)) or "–"
            yield f"<tr><td>{in_xml(file.path)}</td><td>{models}</td><td>{file.objects}</td><td>{hashes}</td></tr>\n"
        yield "</tbody></table></div>\n</section>\n"

    def _models(self) -> Iterator[str]:
        models = users_by_model(self.report)
        if not models:
            return
        heads = "".join(f"<th>{self.say(text)}</th>" for text in (Text("Model"), Text("Version"), Text("File")))
        yield f'<section id="models">\n<h2>{self.say(Text("Models"))}</h2>\n<div class="card" tabindex="0"><table>\n'
        yield f"<thead><tr>{heads}</tr></thead>\n<tbody>\n"
        for model in models:
            version = in_xml(model.version)
            if model.header_version is not None:
                version += f"<br><b>{self.say(Text('The header gives {other}', other=model.header_version))}</b>"
            file = whereabouts(model)
            shown = self.say(file) if isinstance(file, Text) else in_xml(file)
            yield f"<tr><td>{in_xml(model.name)}</td><td>{version}</td><td>{shown}</td></tr>\n"
        yield "</tbody></table></div>\n</section>\n"


def _prose(text: str) -> str:
    """A rule's text as HTML. What stands between backticks becomes code."""
    pieces = in_xml(" ".join(text.split())).split("`")
    return "".join(f"<code>{piece}</code>" if number % 2 else piece for number, piece in enumerate(pieces))


def _hashes(file: CheckedFile) -> Iterator[tuple[str, str]]:
    """The label and SHA-256 of each part of a checked file, as far as they can be read again."""
    try:
        for label, part in sorted(_parts(Path(file.path)).items()):
            with open(part, "rb") as stream:
                yield label, hashlib.file_digest(stream, "sha256").hexdigest()
    except (OSError, ValueError, LbkconvError):
        return


def _parts(path: Path) -> dict[str, Path]:
    """The files on disk by their label: the archive that holds the path, the parts of a table, or the file itself."""
    if not path.is_file():
        return {holder.name: holder for holder in path.parents if holder.is_file()}
    table_format = FORMAT_OF.get(path.suffix.lower())
    if table_format is None:
        return {"": path}
    return {suffix: part for suffix, part in parts_beside(path).items() if FORMAT_OF[suffix] == table_format}
