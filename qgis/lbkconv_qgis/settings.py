"""What the user has set for all projects, and the dialog for it."""

from qgis.core import QgsSettings
from qgis.gui import QgsFileWidget
from qgis.PyQt.QtWidgets import QDialog, QDialogButtonBox, QFormLayout

from .words import tr

PROGRAM = "lbkconv/program"
CATALOG = "lbkconv/catalog"
MODELDIR = "lbkconv/modeldir"


def setting(key):
    """Return one of the settings, or an empty text."""
    return QgsSettings().value(key, "", type=str)


class SettingsDialog(QDialog):
    """Asks for the program, a catalogue and a model folder."""

    def __init__(self, parent):
        super().__init__(parent)
        self.setWindowTitle(tr("lbkconv settings"))
        self.setMinimumWidth(620)
        self.pickers = {key: QgsFileWidget() for key in (PROGRAM, CATALOG, MODELDIR)}
        for key, picker in self.pickers.items():
            picker.setFilePath(setting(key))
        self.pickers[PROGRAM].lineEdit().setPlaceholderText(tr("the one that wrote this plug-in"))
        self.pickers[MODELDIR].setStorageMode(QgsFileWidget.StorageMode.GetDirectory)

        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form = QFormLayout(self)
        form.addRow(tr("The program lbkconv"), self.pickers[PROGRAM])
        form.addRow(tr("Usual catalogue of code lists"), self.pickers[CATALOG])
        form.addRow(tr("Usual folder of INTERLIS models"), self.pickers[MODELDIR])
        form.addRow(buttons)

    def accept(self):
        for key, picker in self.pickers.items():
            # Windows copies a path with quotes around it.
            QgsSettings().setValue(key, picker.filePath().strip().strip('"'))
        super().accept()
