"""Puts the algorithms, the panel and the menu into QGIS, and takes them out again."""

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction

from .layers import source_of
from .panel import Panel
from .provider import ICON, Provider, free_name_beside
from .settings import SettingsDialog
from .words import tr

_MENU = "lbkconv"


class Plugin:
    """Without a window, as in qgis_process, `iface` is None and there are only the algorithms."""

    def __init__(self, iface):
        self.iface = iface
        self.provider = None
        self.panel = None
        self.actions = {}

    def initProcessing(self):
        if self.provider is None:
            self.provider = Provider(self._show_report)
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self):
        self.initProcessing()
        self.panel = Panel(self.iface)
        self.iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self.panel)
        QgsProject.instance().cleared.connect(self.panel.clear)
        toggle = self.panel.toggleViewAction()
        toggle.setIcon(QIcon(ICON))
        self.iface.addToolBarIcon(toggle)

        self._add_action("open", tr("Open a delivery") + "…", "/mActionFileOpen.svg", self._open)
        self._add_action("validate", tr("Validate the layers"), "/mIconSuccess.svg", self._validate_layers)
        self._add_action("savextf", tr("Save as XTF") + "…", "/mActionFileSaveAs.svg", self._save_xtf)
        self._add_action("tocovadis", tr("Convert to COVADIS") + "…", "/mActionSharingExport.svg", self._to_covadis)
        self._add_action("file", tr("Validate a file") + "…", "/mIconFile.svg", self._validate_file)
        self._add_action("settings", tr("Settings") + "…", "/mActionOptions.svg", self._edit_settings)

    def unload(self):
        if self.panel is not None:
            self.panel.cancel()
            for action in self.actions.values():
                self.iface.removePluginMenu(_MENU, action)
            QgsProject.instance().cleared.disconnect(self.panel.clear)
            self.iface.removeToolBarIcon(self.panel.toggleViewAction())
            self.iface.removeDockWidget(self.panel)
            self.panel.deleteLater()
            self.panel = None
        QgsApplication.processingRegistry().removeProvider(self.provider)

    def _add_action(self, name, text, icon, run):
        action = QAction(QgsApplication.getThemeIcon(icon), text, self.panel)
        action.triggered.connect(lambda: run())
        self.iface.addPluginToMenu(_MENU, action)
        self.panel.toolbar.addAction(action)
        self.actions[name] = action

    def _show_report(self, report, delivery):
        if self.panel is not None:
            self.panel.show_report(report, delivery)

    def _open(self):
        _show_dialog("open", {})

    def _validate_file(self):
        _show_dialog("validate", {})

    def _validate_layers(self):
        layer = self.panel.chosen_layer()
        if layer is None:
            self.panel.run("validate", {})  # which says what is missing
        elif self.panel.may_save_edits(layer):
            self.panel.run("validate", {"LAYER": layer.id(), "SAVE_EDITS": True})

    def _save_xtf(self):
        self._show_output_dialog("savextf", ".xtf")

    def _to_covadis(self):
        self._show_output_dialog("tocovadis", "-covadis")

    def _show_output_dialog(self, name, suffix):
        """Propose an output beside the open delivery, because Processing would choose a temporary one."""
        layer = self.panel.chosen_layer()
        if layer is None:
            _show_dialog(name, {})
        elif self.panel.may_save_edits(layer):
            output = free_name_beside(source_of(layer)[0], suffix)
            _show_dialog(name, {"LAYER": layer.id(), "SAVE_EDITS": True, "OUTPUT": output})

    def _edit_settings(self):
        SettingsDialog(self.iface.mainWindow()).exec()


def _show_dialog(name, parameters):
    import processing

    processing.execAlgorithmDialog(f"lbkconv:{name}", parameters)
