"""The emission of a rail network."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from lbkconv import files
from lbkconv.errors import LbkconvError
from lbkconv.files import StrPath
from lbkconv.findings import Report
from lbkconv.formats.gis.leftovers import earlier_shapefile
from lbkconv.formats.spreadsheet.csv_text import csv_text
from lbkconv.formats.tabular import writing
from lbkconv.formats.tabular.reading import passed_over
from lbkconv.tasks.emission import sections as traffic_sections
from lbkconv.tasks.emission.by_section import section_columns
from lbkconv.tasks.emission.power import Flows, compute_flows
from lbkconv.tasks.emission.side_tables import with_side_tables
from lbkconv.tasks.emission.style import section_style
from lbkconv.tasks.emission.traffic import count_unit
from lbkconv.tasks.fetching import with_addresses
from lbkconv.text import Plural, Text


@with_addresses("sections", "traffic", "sheets")
def emission(
    sections: StrPath,
    traffic: StrPath,
    output: StrPath,
    *,
    sheets: Iterable[StrPath] = (),
    per_hour: bool = False,
    per_period: bool = False,
    bands: bool = False,
    force: bool = False,
    lang: str = "en",
) -> Report:
    """Write the CNOSSOS-EU sound power per metre of each section to a .gpkg, .shp, .csv or .xlsx file.

    Counts are trains per period unless `per_hour`. Under NoiseModelling's headers (TDAY…) that is a warning, unless
    `per_period` confirms it. `bands` adds the spectra. The output is written even if the report has errors, or a value
    was disregarded: the sections concerned have "no" in the column COMPLETE.
    """
    unit = count_unit(per_hour=per_hour, per_period=per_period)
    target = Path(output)
    suffix = target.suffix.lower()
    if suffix not in (".gpkg", ".shp", ".csv", ".xlsx"):
        raise LbkconvError(Text("{path} should end in .gpkg, .shp, .csv or .xlsx.", path=output))
    sheets = list(sheets)
    inputs = [sections, traffic, *sheets]
    files.check_output(target, force=force, inputs=inputs)

    features = traffic_sections.read_network(Path(sections), geometry=suffix in (".gpkg", ".shp"))
    if suffix == ".shp" and features.geometry is None:
        raise LbkconvError(Text("{path} has no geometry for a shapefile: write .csv or .gpkg.", path=sections))
    text_table, side_tables, joins = with_side_tables(features.text_table, Path(sections))
    inputs += [table.path for table in side_tables]
    network = traffic_sections.read_sections(text_table)
    flows = compute_flows(network, Path(traffic), sheets=sheets, unit=unit)
    findings = [*flows.findings, *passed_over(*side_tables), *traffic_sections.lost_geometry(features)]
    columns = section_columns(network, flows, bands=bands)

    remarks = [*flows.remarks, *joins]
    tunnels = int(network.tunnel.sum())
    if tunnels:
        remarks.append(_in_tunnels(tunnels))
    remarks.append(_summary(output, flows))
    report = Report(tuple(findings), checked=tuple(remarks))

    style = "" if features.geometry is None else section_style(features.geometry.kind)
    if suffix == ".shp":
        earlier = earlier_shapefile(target)
        with files.output_folder(target.parent, force=force, inputs=inputs, obsolete=earlier) as folder:
            writing.write_shapefile(columns, features, folder, target.stem)
            # A style that is there already may be the user's.
            if not target.with_suffix(".qml").exists():
                (folder / f"{target.stem}.qml").write_text(style, encoding="utf-8", newline="\n")
    elif suffix == ".gpkg":
        with files.output_file(target, force=force, inputs=inputs) as scratch:
            writing.write_geopackage(columns, features, scratch, "emission", str(flows.remarks[0]), style)
    elif suffix == ".xlsx":
        from lbkconv.reports.xlsx import write_results

        with files.output_file(target, force=force, inputs=inputs) as scratch:
            write_results(writing.as_sheet(columns, "emission"), report, scratch, lang)
    else:
        cells = [writing.spelled(column).to_list() for column in columns.values()]
        rows = zip(*cells, strict=True)
        with files.output_file(target, force=force, inputs=inputs) as scratch:
            scratch.write_text(csv_text(columns, rows), encoding="utf-8", newline="")
    return report


def _in_tunnels(count: int) -> Text:
    return Plural(
        "{count} section lies in a tunnel: computed as in the open, and marked.",
        "{count} sections lie in tunnels: computed as in the open, and marked.",
        count=count,
    )


def _summary(output: StrPath, flows: Flows) -> Text:
    incomplete = int((~flows.complete).sum())
    return Plural(
        "{path}: {count} section, {incomplete}; {resolved}.",
        "{path}: {count} sections, {incomplete}; {resolved}.",
        path=output,
        count=len(flows.complete),
        incomplete=Plural("{count} incomplete", "{count} incomplete", count=incomplete),
        resolved=Plural(
            "{resolved} of {count} train code resolved",
            "{resolved} of {count} train codes resolved",
            count=len(flows.codes),
            resolved=len(flows.trains),
        ),
    )
