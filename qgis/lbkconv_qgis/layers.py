"""The layers of a delivery in a QGIS project. A delivery is known by the path of its GeoPackage."""

import os

from osgeo import ogr
from qgis.core import (
    QgsExpression,
    QgsFeatureRequest,
    QgsProcessingException,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from .words import tr

# What a layer remembers of its opening. QGIS saves it with the project.
ORIGIN = "lbkconv/origin"
CATALOGS = "lbkconv/catalogs"
MODELDIR = "lbkconv/modeldir"


def tables_in(path):
    """Return the class of each table in a GeoPackage that lbkconv wrote, and nothing for any other file."""
    if not path.lower().endswith(".gpkg") or not os.path.isfile(path):
        return {}
    # Not with sqlite3: a second SQLite in the process would break the locks that GDAL holds on the file.
    try:
        package = ogr.Open(path)
    except RuntimeError:  # GDAL raises this, or gives None, as any plug-in may have set it
        package = None
    if package is None or not _rows(package, "SELECT name FROM sqlite_master WHERE name = 'lbkconv_info'"):
        return {}
    return dict(_rows(package, "SELECT table_name, description FROM gpkg_contents WHERE table_name != 'layer_styles'"))


def _rows(package, query):
    result = package.ExecuteSQL(query)
    if result is None:
        return []
    rows = [tuple(row.items().values()) for row in result]
    package.ReleaseResultSet(result)
    return rows


def same_file(one, other):
    return os.path.exists(one) and os.path.exists(other) and os.path.samefile(one, other)


def source_of(layer):
    """Return the file and the table of a layer. Both are empty unless it is a vector layer from a file."""
    if not isinstance(layer, QgsVectorLayer) or layer.providerType() != "ogr":
        return "", ""
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    return parts.get("path") or "", parts.get("layerName") or ""


def layers_of(project, path):
    """Return the project's layers that show this file, or a file in this folder."""
    found = []
    for layer in project.mapLayers().values():
        file, _ = source_of(layer)
        if same_file(file, path) or same_file(os.path.dirname(file), path):
            found.append(layer)
    return found


def open_deliveries(project):
    """Return the paths of the deliveries that have layers in the project."""
    files = {source_of(layer)[0] for layer in project.mapLayers().values()}
    return sorted(file for file in files if tables_in(file))


def delivery_showing(project, path):
    """Return the open delivery that is this file or was made from it, or an empty text."""
    if layers_of(project, path) and tables_in(path):
        return path
    for layer in project.mapLayers().values():
        if same_file(layer.customProperty(ORIGIN, ""), path):
            return source_of(layer)[0]
    return ""


def with_pending_edits(project, path):
    """Return the layers of a file whose edits have not been saved."""
    return [layer for layer in layers_of(project, path) if layer.isModified()]


def save_edits(layer):
    """Write a layer's edits to its file, and leave it in editing mode."""
    if not layer.commitChanges(False):
        cause = " ".join(error.strip() for error in layer.commitErrors())
        raise QgsProcessingException(tr("The edits in {name} cannot be saved: {cause}", name=layer.name(), cause=cause))


def feature_of(project, delivery, finding):
    """Return the layer and the feature that a finding is about, or None if they are not open."""
    classes = tables_in(delivery)
    for layer in layers_of(project, delivery):
        if not finding.class_name or classes.get(source_of(layer)[1]) != finding.class_name:
            continue
        # In a GeoPackage, a finding's line is the feature's number. That tells two features of one TID apart.
        if finding.line and same_file(finding.file, delivery):
            request = QgsFeatureRequest(finding.line)
        elif finding.tid and layer.fields().lookupField("TID") >= 0:
            request = QgsFeatureRequest(QgsExpression(f'"TID" = {QgsExpression.quotedString(finding.tid)}'))
        else:
            continue
        for feature in layer.getFeatures(request):
            return layer, feature
    return None
