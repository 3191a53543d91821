"""What a user does in QGIS. This script runs in QGIS's own Python; `test_forms.py` judges what comes of it."""

from qgis.core import (
    NULL,
    QgsExpression,
    QgsExpressionContext,
    QgsExpressionContextUtils,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRenderContext,
    QgsVectorLayer,
    QgsVectorLayerUtils,
)
from qgis.gui import QgsAttributeEditorContext, QgsAttributeForm, QgsEditorWidgetWrapper
from qgis.PyQt.QtWidgets import QComboBox


def load(path, *names):
    """Open all layers before any is edited: QGIS 3.22 may miss the style of a layer whose file is being written."""
    layers = [QgsVectorLayer(f"{path}|layername={name}", name, "ogr") for name in names]
    QgsProject.instance().addMapLayers(layers)
    for layer in layers:
        layer.startEditing()
    return layers


def save(layer):
    assert layer.commitChanges(stopEditing=False), layer.commitErrors()


def context_of(layer, feature=None):
    context = QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    if feature is not None:
        context.setFeature(feature)
    return context


def fill_in(layer, feature, entries, *, new=False):
    """Type or choose these entries in the form, and save it."""
    form = QgsAttributeForm(layer, feature)
    if new:
        form.setMode(QgsAttributeEditorContext.AddFeatureMode)
    form.setFeature(feature)
    wrappers = {wrapper.field().name(): wrapper for wrapper in form.findChildren(QgsEditorWidgetWrapper)}
    for name, entry in entries.items():
        widget = wrappers[name].widget()
        if isinstance(widget, QComboBox):
            choices = [widget.itemText(at) for at in range(widget.count())]
            fitting = [at for at, choice in enumerate(choices) if choice.startswith(entry)]
            assert fitting, (name, entry, choices)
            widget.setCurrentIndex(fitting[0])
        else:
            widget.setText(entry)
    return form.save()


def draw(layer, wkt, entries):
    geometry = QgsGeometry.fromWkt(wkt) if wkt else QgsGeometry()
    feature = QgsVectorLayerUtils.createFeature(layer, geometry, {}, context_of(layer))
    assert fill_in(layer, feature, entries, new=True)
    save(layer)


def first(layer):
    return next(layer.getFeatures())


def tids(layer):
    return [feature["TID"] for feature in layer.getFeatures()]


def accepts(layer, name, value):
    feature = first(layer)
    feature[name] = value
    return QgsVectorLayerUtils.validateAttribute(layer, feature, layer.fields().indexOf(name))[0]


def visible_fields(layer):
    fields = [field for field in layer.fields() if field.editorWidgetSetup().type() != "Hidden"]
    return {field.name(): field.displayName() for field in fields}


def map_tip(layer, feature):
    return QgsExpression.replaceExpressionText(layer.mapTipTemplate(), context_of(layer, feature))


def colours(layer):
    """The colour in which each feature is drawn."""
    context = QgsRenderContext()
    context.setExpressionContext(context_of(layer))
    renderer = layer.renderer().clone()
    renderer.startRender(context, layer.fields())
    found = []
    for feature in layer.getFeatures():
        context.expressionContext().setFeature(feature)
        found.append([list(symbol.color().getRgb()[:3]) for symbol in renderer.symbolsForFeature(feature, context)])
    renderer.stopRender(context)
    return found


def edit_register(path):
    names = ("pointofdetermination", "noisebarrier", "railwayemission", "affected_analysis", "dispersion_calculation")
    points, barriers, sections, municipalities, _ = load(path, *names)
    # The decreed points, to which a role leads, are not loaded.
    points.changeAttributeValue(first(points).id(), points.fields().indexOf("pointofdetermination_legal"), "far")
    assert fill_in(points, first(points), {"floor": "<i>[%1%]", "es": "–"})
    # The other role leads nowhere.
    points.changeAttributeValue(first(points).id(), points.fields().indexOf("dispersion_calculation"), "gone")
    assert fill_in(points, first(points), {"receptor": "R"})
    save(points)
    barriers.changeAttributeValue(first(barriers).id(), barriers.fields().indexOf("has_glass"), NULL)
    assert fill_in(barriers, first(barriers), {"noisebarrierheight": "4.25", "material": "Holz"})
    save(barriers)
    return {
        "fields": visible_fields(sections) | visible_fields(barriers),
        "accepted": [accepts(sections, "lrE_day", level) for level in (0, 120, 120.1, -0.1, NULL)],
        "point_tip": map_tip(points, first(points)),
        "section_colours": dict(zip(tids(sections), colours(sections), strict=True)),
        "section_tip": map_tip(sections, first(sections)),
        "municipality_tip": map_tip(municipalities, first(municipalities)),
    }


def edit_sample(path):
    things, steps, _ = load(path, "Thing", "Thing_steps", "Owner")
    assert things.renderer() is not None
    assert fill_in(things, first(things), {"open": "–"})
    things.addFeature(copy_of(things, first(things)))
    draw(things, "PointZ (2600007 1200007 400)", {"Name_2": "new", "open": "no", "owner": "Beat"})
    draw(steps, None, {"word": "added", "_parent": "new"})


def copy_of(layer, feature):
    """What pasting or duplicating a feature makes of it."""
    attributes = dict(enumerate(feature.attributes()))
    return QgsVectorLayerUtils.createFeature(layer, feature.geometry(), attributes, context_of(layer))


def fill_template(path):
    runs, points, barriers = load(path, "dispersion_calculation", "pointofdetermination", "noisebarrier")
    run = {"dispersionmodel": "a", "dispersionapplication": "b", "refyear_register": "2024", "NPR_name": "North"}
    draw(runs, None, run)
    point = {
        "pointofdetermination_t": "Fassade",
        "exposure_limit_value_d": "<PW",
        "exposure_limit_value_n": "<PW",
        "dispersion_calculation": "North",
    }
    draw(points, "PointZ (2600000 1200000 500)", point)
    draw(barriers, "LineStringZ (2600000 1200010 500, 2600100 1200010 500)", {"has_glass": "ja"})
    barriers.splitFeatures([QgsPointXY(2600050, 1200000), QgsPointXY(2600050, 1200020)])
    save(barriers)


def main(register, sample, template, *styled):
    seen = edit_register(register)
    zones = QgsVectorLayer(styled[2], "zones", "ogr")
    seen["legend_choices"] = zones.fields().field("LEGENDE").editorWidgetSetup().config()["map"]
    seen["styled"] = [colours(QgsVectorLayer(source, "styled", "ogr")) for source in styled]
    for work, path in ((edit_sample, sample), (fill_template, template)):
        QgsProject.instance().clear()
        work(path)
    QgsProject.instance().clear()
    return seen
