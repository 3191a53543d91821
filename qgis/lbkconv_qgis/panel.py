"""The panel with the verdict and the findings."""

import os

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
)
from qgis.gui import QgsDockWidget, QgsFilterLineEdit
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QLabel,
    QMessageBox,
    QPlainTextEdit,
    QProgressBar,
    QPushButton,
    QSplitter,
    QToolBar,
    QTreeView,
    QVBoxLayout,
    QWidget,
)

from . import layers, program
from .finding_list import FindingList
from .visiting import Forms, zoom_to
from .words import tr


class _Feedback(QgsProcessingFeedback):
    """Keeps the errors of a run, for the panel to show."""

    def __init__(self):
        super().__init__(False)
        self.errors = []

    def reportError(self, error, fatalError=False):
        self.errors.append(error)


class Panel(QgsDockWidget):
    """Lists the findings of the latest check. `delivery` is the open GeoPackage that has their features."""

    def __init__(self, iface):
        super().__init__("lbkconv", iface.mainWindow())
        self.setObjectName("lbkconv")
        self.iface = iface
        self.forms = Forms(iface)
        self.report = None
        self.delivery = ""
        self.task = None

        self.toolbar = QToolBar()
        self.toolbar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.toolbar.setIconSize(QSize(16, 16))
        body = QWidget()
        column = QVBoxLayout(body)
        column.setContentsMargins(4, 0, 4, 4)
        column.addWidget(self.toolbar)
        column.addLayout(self._status_row())
        splitter = QSplitter()
        splitter.addWidget(self._list())
        splitter.addWidget(self._details())
        splitter.setSizes([700, 300])
        column.addWidget(splitter, 1)
        self.setWidget(body)
        self.clear()

    def _status_row(self):
        self.verdict = QLabel()
        self.verdict.setTextFormat(Qt.TextFormat.PlainText)
        self.verdict.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.verdict.setWordWrap(True)
        self.verdict.setStyleSheet("font-weight: bold")
        self.progress = QProgressBar()
        self.cancel_button = QPushButton(tr("Cancel"))
        self.cancel_button.clicked.connect(self.cancel)
        self._show_busy(False)
        self.search = QgsFilterLineEdit()
        self.search.setPlaceholderText(tr("Search the findings"))
        self.search.textChanged.connect(self._fill_list)
        row = QHBoxLayout()
        row.addWidget(self.verdict, 7)
        row.addWidget(self.progress, 2)
        row.addWidget(self.cancel_button)
        row.addWidget(self.search, 3)
        return row

    def _list(self):
        self.findings = FindingList(self)
        self.view = QTreeView()
        self.view.setModel(self.findings)
        self.view.setRootIsDecorated(False)
        self.view.setIconSize(QSize(10, 10))
        self.view.setUniformRowHeights(True)
        self.view.setAlternatingRowColors(True)
        self.view.header().setStretchLastSection(False)
        self.view.header().setSectionResizeMode(2, QHeaderView.ResizeMode.Stretch)
        self.view.selectionModel().currentRowChanged.connect(self._describe)
        self.view.clicked.connect(self.visit)
        self.view.activated.connect(self.visit)
        return self.view

    def _details(self):
        self.details = QPlainTextEdit()
        self.details.setReadOnly(True)
        self.explain_button = QPushButton(tr("Explain the rule"))
        self.explain_button.clicked.connect(self._explain)
        box = QWidget()
        column = QVBoxLayout(box)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.details)
        column.addWidget(self.explain_button)
        return box

    def clear(self):
        """Forget the findings."""
        self._say(tr("Open a delivery, then validate it."))

    def _say(self, text):
        """Show a text in place of a report, so that no earlier verdict stays beside it."""
        self.report = None
        self.verdict.setText(text)
        self._fill_list()

    def show_report(self, report, delivery):
        self.report = report
        self.delivery = delivery
        lines = [f"{os.path.basename(report.path)}: {report.verdict}"]
        if report.not_checked:
            lines.append(tr("Not everything was checked: see beside the list."))
        self.verdict.setText(" ".join(lines))
        self.search.clear()
        self._fill_list()
        for column in (0, 1, 3):
            self.view.resizeColumnToContents(column)
        self.setUserVisible(True)

    def _fill_list(self):
        self.findings.show(self.report.findings if self.report else [], self.search.text())
        self.explain_button.setEnabled(False)
        self.details.setPlainText("\n\n".join(self._not_checked()))

    def _not_checked(self):
        if self.report is None or not self.report.not_checked:
            return []
        return [tr("Not checked"), *self.report.not_checked]

    def _describe(self, index):
        if not index.isValid():
            return
        finding = self.findings.shown[index.row()]
        place = ":".join(str(part) for part in (os.path.basename(finding.file or ""), finding.line) if part)
        self.details.setPlainText("\n\n".join([finding.message, f"{place} [{finding.rule}]", *self._not_checked()]))
        self.explain_button.setEnabled(True)

    def _explain(self):
        finding = self.findings.shown[self.view.currentIndex().row()]
        try:
            wrapped = "\n".join(program.run(["explain", finding.rule], _Feedback()).lines)
            explanation = "\n\n".join(paragraph.replace("\n", " ") for paragraph in wrapped.split("\n\n"))
        except QgsProcessingException as error:
            explanation = str(error)
        self.details.setPlainText(f"{finding.message}\n\n{explanation}")

    def visit(self, index):
        """Zoom to a finding, and open the form of its feature."""
        self._describe(index)
        finding = self.findings.shown[index.row()]
        project = QgsProject.instance()
        # The file may have been opened since it was checked.
        delivery = self.delivery or layers.delivery_showing(project, self.report.path)
        found = layers.feature_of(project, delivery, finding)
        if found:
            self.forms.open(*found, finding.attribute)
        elif finding.class_name:
            self.details.appendPlainText("\n" + tr("This object is in none of the open layers."))
        if finding.point is not None:
            covered = self.forms.dialog.width() if found else 0
            zoom_to(self.iface.mapCanvas(), finding.point, self.report.crs, covered)

    def chosen_layer(self):
        """Return the active layer if it is part of a delivery, or else a layer of the only open one, or None."""
        project = QgsProject.instance()
        deliveries = layers.open_deliveries(project)
        if layers.source_of(self.iface.activeLayer())[0] in deliveries:
            return self.iface.activeLayer()
        return layers.layers_of(project, deliveries[0])[0] if len(deliveries) == 1 else None

    def may_save_edits(self, layer):
        """Ask whether the pending edits of a layer's delivery may be saved. True too if there are none."""
        edited = layers.with_pending_edits(QgsProject.instance(), layers.source_of(layer)[0])
        if not edited:
            return True
        names = ", ".join(layer.name() for layer in edited)
        question = tr("lbkconv sees only what is saved. Save the pending edits in {names}?", names=names)
        buttons = QMessageBox.StandardButton.Save | QMessageBox.StandardButton.Cancel
        box = QMessageBox(QMessageBox.Icon.Question, "lbkconv", question, buttons, self)
        box.setTextFormat(Qt.TextFormat.PlainText)
        return box.exec() == QMessageBox.StandardButton.Save

    def run(self, name, parameters):
        """Run one of our algorithms in the background, with its progress in the panel."""
        if self.task is not None:
            return
        # The task owns neither of these, so they are kept here.
        self.feedback = _Feedback()
        self.context = QgsProcessingContext()
        self.context.setProject(QgsProject.instance())
        algorithm = QgsApplication.processingRegistry().algorithmById(f"lbkconv:{name}")
        self._say(algorithm.displayName() + " …")
        self.setUserVisible(True)
        self.task = QgsProcessingAlgRunnerTask(algorithm, parameters, self.context, self.feedback)
        if self.task.isCanceled():  # it could not be prepared
            self._finish(False)
            return
        self.task.progressChanged.connect(self._show_progress)
        self.task.executed.connect(self._finish)
        self._show_busy(True)
        QgsApplication.taskManager().addTask(self.task)

    def cancel(self):
        if self.task is not None:
            self.task.cancel()

    def _show_progress(self, percent):
        self.progress.setValue(int(percent))

    def _show_busy(self, is_busy):
        self.progress.setValue(0)
        self.progress.setVisible(is_busy)
        self.cancel_button.setVisible(is_busy)

    def _finish(self, succeeded, results=None):
        self.task = None
        self._show_busy(False)
        if not succeeded:
            self._say(self.feedback.errors[0].strip() if self.feedback.errors else tr("Cancelled."))
