"""Reads the report that `lbkconv validate` writes as a GeoPackage, which gives each finding its place on the map."""

from typing import NamedTuple

from qgis.core import NULL, QgsCoordinateReferenceSystem, QgsProviderRegistry, QgsVectorLayer

SEVERITIES = ("error", "warning", "note")


class Finding(NamedTuple):
    """One finding. What it lacks is None; `point` is a QgsPointXY."""

    severity: str
    rule: str
    message: str
    file: str
    line: int
    tid: str
    class_name: str
    attribute: str
    point: object


class Report(NamedTuple):
    """The result of checking `path`. `crs` is the reference system of the findings' points."""

    path: str
    valid: bool
    verdict: str
    not_checked: list
    findings: list
    crs: QgsCoordinateReferenceSystem


def read_report(file, path):
    """Return the Report in `file`, which is about `path`. Errors come first."""
    summary = [(row["key"], row["value"]) for row in _table(file, "summary").getFeatures()]
    located = _table(file, "findings")
    findings = [_finding(row) for row in located.getFeatures()]
    others = _table(file, "findings_without_position")
    if others.isValid():
        findings += [_finding(row) for row in others.getFeatures()]
    findings.sort(key=lambda finding: SEVERITIES.index(finding.severity))
    return Report(
        path=path,
        valid=dict(summary)["valid"] == "true",
        verdict=dict(summary)["verdict"],
        not_checked=[value for key, value in summary if key == "not_checked"],
        findings=findings,
        crs=located.crs(),
    )


def _table(file, name):
    uri = QgsProviderRegistry.instance().encodeUri("ogr", {"path": file, "layerName": name})
    options = QgsVectorLayer.LayerOptions(False)
    options.skipCrsValidation = True
    return QgsVectorLayer(uri, name, "ogr", options)


def _finding(row):
    values = {name: None if row[name] == NULL else row[name] for name in Finding._fields if name != "point"}
    return Finding(**values, point=row.geometry().asPoint() if row.hasGeometry() else None)
