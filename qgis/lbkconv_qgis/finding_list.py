"""The findings as the rows of a Qt view."""

from qgis.PyQt.QtCore import QAbstractTableModel, Qt
from qgis.PyQt.QtGui import QColor

from .words import tr

# The colours are those of the HTML report.
_COLOURS = {"error": "#c62828", "warning": "#b26a00", "note": "#1f6fb2"}


class FindingList(QAbstractTableModel):
    """Holds all findings, and shows those that match the search. A view draws the cells as plain text."""

    def __init__(self, parent):
        super().__init__(parent)
        self.titles = (tr("Severity"), tr("Object"), tr("Message"), tr("Rule"))
        self.severities = {"error": tr("error"), "warning": tr("warning"), "note": tr("note")}
        self.shown = []

    def show(self, findings, search):
        """List the findings that have each word of `search`."""
        self.beginResetModel()
        self.shown = findings
        for word in search.casefold().split():
            self.shown = [finding for finding in self.shown if word in " ".join(self.cells(finding)).casefold()]
        self.endResetModel()

    def cells(self, finding):
        short_class = (finding.class_name or "").rpartition(".")[2]
        name = f"{short_class} {finding.tid or ''}".strip()
        return self.severities[finding.severity], name, finding.message, finding.rule

    def rowCount(self, parent=None):
        is_cell = parent is not None and parent.isValid()
        return 0 if is_cell else len(self.shown)

    def columnCount(self, parent=None):
        return len(self.titles)

    def headerData(self, section, orientation, role=Qt.ItemDataRole.DisplayRole):
        if role == Qt.ItemDataRole.DisplayRole and orientation == Qt.Orientation.Horizontal:
            return self.titles[section]
        return None

    def data(self, index, role=Qt.ItemDataRole.DisplayRole):
        finding = self.shown[index.row()]
        if role == Qt.ItemDataRole.DisplayRole:
            return self.cells(finding)[index.column()]
        if role == Qt.ItemDataRole.DecorationRole and index.column() == 0:
            return QColor(_COLOURS[finding.severity])
        return None
