"""Takes the user to a finding: its place on the map, and the form of its feature."""

from qgis.core import QgsCoordinateTransform, QgsCsException, QgsGeometry, QgsProject, QgsVector
from qgis.gui import QgsAttributeDialog
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QScrollArea, QWidget

_SCALE = 1000
_FORM_COLUMNS = 105  # characters
_LEAST_FORM_HEIGHT = 420  # pixels


def zoom_to(canvas, point, crs, covered):
    """Show a point and flash it. A form hides `covered` pixels at the right of the map."""
    transform = QgsCoordinateTransform(crs, canvas.mapSettings().destinationCrs(), QgsProject.instance())
    try:
        centre = transform.transform(point)
    except QgsCsException:
        return  # the point is so far off that the map has no place for it
    canvas.setCenter(centre)
    canvas.zoomScale(_SCALE)
    if covered < canvas.width():
        canvas.setCenter(centre + QgsVector(covered / 2 * canvas.mapUnitsPerPixel(), 0))
    canvas.refresh()
    canvas.flashGeometries([QgsGeometry.fromPointXY(point)], crs)


class Forms:
    """Opens features' forms. One that the user has left untouched gives way to the next."""

    def __init__(self, iface):
        self.iface = iface
        self.dialog = None
        self.is_touched = False

    def open(self, layer, feature, attribute):
        """Show a feature's form, ready for editing the attribute. It does not block the panel."""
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
        self._move_aside()
        self.dialog.show()
        self._focus(attribute)

    def _move_aside(self):
        """Put the form at the right edge of the map, so that it hides neither the list nor the place."""
        canvas = self.iface.mapCanvas()
        corner = canvas.mapToGlobal(canvas.rect().topRight())
        width = min(_FORM_COLUMNS * self.dialog.fontMetrics().averageCharWidth(), canvas.width())
        self.dialog.resize(width, max(canvas.height(), _LEAST_FORM_HEIGHT))
        self.dialog.move(corner.x() - self.dialog.width(), corner.y())

    def _focus(self, attribute):
        # A structure's member `op_from.name` is the field `op_from_name`, and its widget has that name.
        name = (attribute or "").replace(".", "_")
        frame = self.dialog.findChild(QWidget, name) if name else None
        if frame is None:
            return
        editor = frame.findChild(QWidget, name) or frame
        editor.setFocus()
        for area in self.dialog.findChildren(QScrollArea):
            if area.isAncestorOf(editor):
                area.ensureWidgetVisible(editor)
                area.horizontalScrollBar().setValue(0)  # where the labels are

    def _note_change(self, field, value, is_changed):
        if is_changed:
            self.is_touched = True
