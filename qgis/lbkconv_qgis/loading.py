"""Adds the layers of a delivery to a project. Styles and forms come from the GeoPackage; relations are made here."""

from pathlib import Path

import qgis.utils
from qgis.core import (
    QgsAttributeEditorContainer,
    QgsAttributeEditorField,
    QgsAttributeEditorRelation,
    QgsEditFormConfig,
    QgsEditorWidgetSetup,
    QgsProcessingException,
    QgsProviderRegistry,
    QgsRectangle,
    QgsRelation,
    QgsRelationContext,
    QgsVectorLayer,
    QgsWkbTypes,
)

from .layers import tables_in
from .words import tr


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
    for layer in layers.values():
        _put_relations_in_tabs(layer, project.relationManager().referencedRelations(layer))
    _bring_into_view(layers.values())


def _bring_into_view(layers):
    """QGIS zooms only to a project's first layers. Any later delivery would leave the map as it is, often empty."""
    if qgis.utils.iface is None:
        return  # QGIS runs without its window
    canvas = qgis.utils.iface.mapCanvas()
    extent = QgsRectangle()
    extent.setMinimal()
    mapped = [layer for layer in layers if layer.isSpatial() and layer.featureCount()]
    for layer in mapped:
        extent.combineExtentWith(canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent()))
    if mapped and not canvas.extent().intersects(extent):
        canvas.zoomToFeatureExtent(extent)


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


def _put_relations_in_tabs(layer, relations):
    """Below the fields, where QGIS would put them, the other layers' forms make this one far too wide."""
    if not relations:
        return
    form = layer.editFormConfig()
    form.setLayout(QgsEditFormConfig.EditorLayout.TabLayout)
    form.clearTabs()
    root = form.invisibleRootContainer()
    tab = QgsAttributeEditorContainer(tr("Attributes"), root)
    for index, field in enumerate(layer.fields()):
        if layer.editorWidgetSetup(index).type() != "Hidden":
            tab.addChildElement(QgsAttributeEditorField(field.name(), index, tab))
    _add_tab(form, tab)
    for relation in sorted(relations, key=QgsRelation.name):
        tab = QgsAttributeEditorContainer(relation.name(), root)
        tab.addChildElement(QgsAttributeEditorRelation(relation, tab))
        _add_tab(form, tab)
    layer.setEditFormConfig(form)


def _add_tab(form, container):
    container.setIsGroupBox(False)
    form.addTab(container)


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
