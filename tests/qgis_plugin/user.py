"""Runs inside QGIS: installs the plug-in, works with it as a user would, and notes what that user sees."""

import os
import time
from pathlib import Path

import processing
import pyplugin_installer
import qgis.utils
from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingFeedback, QgsProject, QgsSettings
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QMessageBox

PLUGIN = "lbkconv_qgis"


def main(archive, folder):
    folder = Path(folder)
    pyplugin_installer.instance().installFromZipFile(archive)
    plugin = qgis.utils.plugins[PLUGIN]
    # QGIS on Windows sets these, and no other Python starts with them.
    os.environ.update(PYTHONHOME=str(folder / "nothing"), PROJ_LIB=str(folder), PROJ_DATA=str(folder))
    seen = {"nothing open": validate_layers(plugin)}
    seen |= edit_and_mend(plugin, folder)
    seen |= second_delivery(plugin, folder)
    seen |= other_programs(plugin, folder)
    seen |= delivery_elsewhere(folder)
    qgis.utils.unloadPlugin(PLUGIN)
    seen["unloaded"] = QgsApplication.processingRegistry().providerById("lbkconv") is None
    return seen


def edit_and_mend(plugin, folder):
    seen = {"opened": processing.run("lbkconv:open", {"INPUT": str(folder / "register.xtf")})}
    points = layer_named("pointofdetermination")
    seen["renderer"] = layer_named("railwayemission").renderer().type()
    relations = QgsProject.instance().relationManager().referencingRelations(points)
    seen["relations"] = sorted(relation.referencedLayer().name() for relation in relations if relation.isValid())

    feature = next(points.getFeatures("\"TID\" = 'point2'"))
    points.startEditing()
    points.changeAttributeValue(feature.id(), points.fields().indexOf("Lr_day"), 655.0)
    seen["pending"] = refusal("validate", {})
    answer_next_question(QMessageBox.StandardButton.Cancel)
    validate_layers(plugin)
    seen["kept pending"] = points.isModified()
    answer_next_question(QMessageBox.StandardButton.Save)
    seen["faulty"] = validate_layers(plugin)

    form = click_first_finding(plugin.panel)
    canvas = qgis.utils.iface.mapCanvas()
    seen["scale"] = round(canvas.scale())
    seen["in view"] = canvas.extent().contains(feature.geometry().asPoint())
    seen["form"] = form.feature()["TID"]
    type_into(form, 57.5)
    form.accept()
    answer_next_question(QMessageBox.StandardButton.Save)
    seen["mended"] = validate_layers(plugin)
    seen["saved"] = processing.run("lbkconv:savextf", {"OUTPUT": str(folder / "saved.xtf")})
    processing.run("lbkconv:tocovadis", {"OUTPUT": str(folder / "tables"), "DEPARTMENT": "074"})
    return seen


def second_delivery(plugin, folder):
    """A file is checked first and opened later, beside the first delivery."""
    inputs = {"INPUT": str(folder / "-odd & <b>.xtf"), "MODELDIR": str(folder / "models")}
    seen = {"no model": refusal("validate", {"INPUT": inputs["INPUT"]})}
    seen["file"] = processing.run("lbkconv:validate", inputs)
    processing.run("lbkconv:open", inputs)
    form = click_first_finding(plugin.panel)
    seen["odd form"] = form.feature()["TID"]
    form.reject()
    seen["several"] = refusal("validate", {})
    seen["remembered model"] = validate_layers(plugin)
    return seen


def other_programs(plugin, folder):
    QgsSettings().setValue("lbkconv/program", str(folder / "gone"))
    seen = {"gone": validate_layers(plugin)}
    QgsSettings().setValue("lbkconv/program", str(folder / "slow"))
    plugin.actions["validate"].trigger()
    wait_until(lambda: plugin.panel.progress.value() == 40)
    plugin.panel.cancel_button.click()
    wait_until(lambda: plugin.panel.task is None)
    seen["cancelled"] = plugin.panel.verdict.text()
    return seen


def delivery_elsewhere(folder):
    """French tables are opened while the map shows the Swiss register."""
    QgsSettings().remove("lbkconv/program")
    processing.run("lbkconv:open", {"FOLDER": str(folder / "lyon")})
    QApplication.processEvents()
    canvas = qgis.utils.iface.mapCanvas()
    zones = layer_named("N_ZONE_BRUIT_S")
    extent = canvas.mapSettings().layerExtentToOutputExtent(zones, zones.extent())
    return {"elsewhere": {"in view": canvas.extent().contains(extent), "width": canvas.extent().width()}}


def layer_named(name):
    return QgsProject.instance().mapLayersByName(name)[0]


def wait_until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline
        QApplication.processEvents()
        time.sleep(0.01)


def validate_layers(plugin):
    """Press the button, and return the verdict and the rows of the panel."""
    panel = plugin.panel
    plugin.actions["validate"].trigger()
    wait_until(lambda: panel.task is None)
    model = panel.view.model()
    rows = [[model.index(row, column).data() for column in range(4)] for row in range(model.rowCount())]
    return {"verdict": panel.verdict.text(), "rows": rows}


def answer_next_question(button):
    QTimer.singleShot(0, lambda: QApplication.activeModalWidget().button(button).click())


def refusal(algorithm, parameters):
    """Return the log of an algorithm that fails."""
    feedback = QgsProcessingFeedback()
    try:
        processing.run(f"lbkconv:{algorithm}", parameters, feedback=feedback)
    except QgsProcessingException:
        return feedback.textLog()
    return None


def click_first_finding(panel):
    QApplication.processEvents()
    cell = panel.view.visualRect(panel.view.model().index(0, 0))
    QTest.mouseClick(panel.view.viewport(), Qt.MouseButton.LeftButton, pos=cell.center())
    return panel.forms.dialog


def type_into(form, number):
    """Replace the text of the box that has the cursor."""
    box = form.focusWidget()
    QTest.keyClick(box, Qt.Key.Key_A, Qt.KeyboardModifier.ControlModifier)
    QTest.keyClicks(box, box.locale().toString(number))
