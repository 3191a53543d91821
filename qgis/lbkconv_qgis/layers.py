"""The layers of a delivery in a QGIS project. A delivery is known by the path of its GeoPackage."""

import os
from pathlib import Path

from osgeo import ogr
from qgis.core import (
    QgsEditorWidgetSetup,
    QgsExpression,
    QgsFeatureRequest,
    QgsProcessingException,
    QgsProviderRegistry,
    QgsRelation,
    QgsRelationContext,
    QgsVectorLayer,
    QgsWkbTypes,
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


def load(project, path, remembered):
    """Add a delivery's layers to the project as a group. Each keeps `remembered` as its custom properties."""
    layers = {}
    for table in tables_in(path):
        uri = QgsProviderRegistry.instance().encodeUri("ogr", {"path": path, "layerName": table})
        layer = QgsVectorLayer(uri, table, "ogr")
        if not layer.isValid():
            raise QgsProcessingException(tr("QGIS cannot open the layer {name} of {path}.", name=table, path=path))
        for key, value in remembered.items():
            layer.setCustomProperty(key, value)
        layers[table] = layer

    links = [link for layer in layers.values() for link in _point_pick_lists(layer, layers)]
    project.addMapLayers(list(layers.values()), False)
    _add_group(project, Path(path).stem, layers.values())
    for link in links:
        _add_relation(project, *link)


def _point_pick_lists(layer, layers):
    """Tie each list of features to this delivery's layer: by name, QGIS might take another delivery's.

    Returns the links as tuples of a layer, its field, the other layer and its key.
    """
    links = []
    for index, field in enumerate(layer.fields()):
        setup = layer.editorWidgetSetup(index)
        config = setup.config()
        if setup.type() != "ValueRelation" or config.get("LayerName") not in layers:
            continue
        target = layers[config["LayerName"]]
        config.update(Layer=target.id(), LayerSource=target.source())
        layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("ValueRelation", config))
        links.append((layer, field.name(), target, config["Key"]))
    return links


def _add_relation(project, layer, field, target, key):
    """Let the form of a feature list the features that refer to it."""
    relation = QgsRelation(QgsRelationContext(project))
    relation.setId(f"{layer.id()}_{field}")
    relation.setName(layer.name())
    relation.setReferencingLayer(layer.id())
    relation.setReferencedLayer(target.id())
    relation.addFieldPair(field, key)
    project.relationManager().addRelation(relation)


def _add_group(project, name, layers):
    """List points above lines above surfaces, and then the tables."""
    group = project.layerTreeRoot().insertGroup(0, name)
    spatial = [layer for layer in layers if layer.isSpatial()]
    for layer in sorted(spatial, key=lambda layer: QgsWkbTypes.wkbDimensions(layer.wkbType())):
        group.addLayer(layer).setExpanded(False)
    tables = [layer for layer in layers if not layer.isSpatial()]
    if tables:
        subgroup = group.addGroup(tr("Tables"))
        subgroup.setExpanded(False)
        for layer in tables:
            subgroup.addLayer(layer)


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
