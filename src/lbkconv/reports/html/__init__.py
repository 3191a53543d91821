"""One self-contained page, to mail with a delivery."""

from __future__ import annotations

import base64
import hashlib
import json
from collections.abc import Iterator, Sequence
from pathlib import Path

from lbkconv.findings import Report
from lbkconv.interlis.dataset.dataset import Dataset
from lbkconv.reports import summary
from lbkconv.reports.escaping import in_xml
from lbkconv.reports.html.payload import page_data
from lbkconv.reports.html.portrayal import Painter
from lbkconv.reports.html.sections import Page
from lbkconv.text import Text

_SCRIPTS = ("layers.js", "map.js", "report.js")


def render(report: Report, dataset: Dataset | None, lang: str, painters: Sequence[Painter] = ()) -> Iterator[str]:
    groups = summary.by_rule(report)
    data = page_data(report, groups, dataset, lang, painters)
    base = data["map"]["base"] if data["map"] else None
    style = _asset("report.css")
    script = "\n".join(_asset(name) for name in _SCRIPTS)
    image_sources = f"data: {base['origin']}" if base else "data:"
    # The browser itself then refuses any request but a base map's image, and any script but ours.
    policy = (
        f"default-src 'none'; script-src {_digest(script)}; style-src {_digest(style)}; "
        f"img-src {image_sources}; base-uri 'none'; form-action 'none'"
    )
    page = Page(report, groups, lang)
    title = Text("{verdict} {name}", verdict=summary.verdict(report), name=page.subject)
    yield (
        f'<!DOCTYPE html>\n<html lang="{lang}">\n<head>\n<meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">\n'
        '<meta name="referrer" content="no-referrer">\n'
        '<meta name="viewport" content="width=device-width, initial-scale=1">\n'
        f'<title>{in_xml(title.render(lang))}</title>\n<link rel="icon" href="data:,">\n'
        f"<style>{style}</style>\n</head>\n<body>\n"
    )
    yield from page.body(has_map=bool(data["map"]), base=base["credit"] if base else None)
    # Without "<", no value can end the element or open a comment in it.
    encoded = json.dumps(data, ensure_ascii=False, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
    yield f'<script type="application/json" id="data">{encoded}</script>\n<script>{script}</script>\n</body>\n</html>\n'


def _asset(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


def _digest(source: str) -> str:
    """How a content security policy names exactly this script or style."""
    digest = hashlib.sha256(source.encode()).digest()
    return f"'sha256-{base64.b64encode(digest).decode()}'"
