"""Takes the user to a finding: its place on the map, and the form of its feature."""

from qgis.core import QgsCoordinateTransform, QgsCsException, QgsGeometry, QgsProject
from qgis.gui import QgsAttributeDialog
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt

_SCALE = 1000


def zoom_to(canvas, point, crs):
    """Centre the map on a point and flash it. Returns whether the map can show it."""
    transform = QgsCoordinateTransform(crs, canvas.mapSettings().destinationCrs(), QgsProject.instance())
    try:
        centre = transform.transform(point)
    except QgsCsException:
        return False
    canvas.setCenter(centre)
    canvas.zoomScale(_SCALE)
    canvas.flashGeometries([QgsGeometry.fromPointXY(point)], crs)
    return True


class Forms:
    """Opens features' forms. One that the user has left untouched gives way to the next."""

    def __init__(self, iface):
        self.iface = iface
        self.dialog = None
        self.is_touched = False

    def open(self, layer, feature):
        """Show a feature's form, ready for editing. It does not block the panel."""
        if self.dialog is not None and not sip.isdeleted(self.dialog) and not self.is_touched:
            self.dialog.close()
        self.iface.setActiveLayer(layer)
        layer.selectByIds([feature.id()])
        if not layer.isEditable():
            layer.startEditing()
        self.dialog = QgsAttributeDialog(layer, feature, False, self.iface.mainWindow())
        self.dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.is_touched = False
        self.dialog.attributeForm().widgetValueChanged.connect(self._note_change)
        layer.willBeDeleted.connect(self.dialog.close)
        self.dialog.show()

    def _note_change(self, field, value, is_changed):
        if is_changed:
            self.is_touched = True
