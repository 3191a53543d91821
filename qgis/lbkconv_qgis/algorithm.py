"""What the Processing algorithms share: choosing the delivery, its catalogues and models, and running lbkconv."""

import os
import tempfile

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterVectorLayer,
    QgsProject,
)

from . import layers, program, settings
from .report import read_report
from .words import tr


class Algorithm(QgsProcessingAlgorithm):
    """An algorithm on one delivery. QGIS prepares and finishes it in the main thread, and processes it in another."""

    def __init__(self, show_report):
        super().__init__()
        self.show_report = show_report
        self.path = ""
        self.catalogs = []
        self.modeldir = ""
        self.report = None

    def createInstance(self):
        return type(self)(self.show_report)

    def add_file_parameters(self):
        kinds = tr("Deliveries") + " (*.xtf *.xml *.gz *.zip *.gpkg *.json *.shp *.tab *.mif *.csv *.xlsx)"
        kinds += ";;" + tr("All files") + " (*)"
        self.addParameter(QgsProcessingParameterFile("INPUT", tr("File"), optional=True, fileFilter=kinds))
        folder = QgsProcessingParameterFile.Behavior.Folder
        self.addParameter(QgsProcessingParameterFile("FOLDER", tr("Or a folder of tables"), folder, optional=True))

    def add_layer_parameters(self):
        label = tr("Any layer of the open delivery")
        any_layer = [QgsProcessing.SourceType.TypeVector]
        self.addParameter(QgsProcessingParameterVectorLayer("LAYER", label, any_layer, optional=True))
        self.addParameter(QgsProcessingParameterBoolean("SAVE_EDITS", tr("Save pending edits first"), False))

    def add_model_parameters(self):
        label = tr("Catalogues of code lists") + " (--catalog)"
        files = QgsProcessing.SourceType.TypeFile
        self.addParameter(QgsProcessingParameterMultipleLayers("CATALOGS", label, files, optional=True))
        label = tr("Model folder") + " (--modeldir)"
        folder = QgsProcessingParameterFile.Behavior.Folder
        self.addParameter(QgsProcessingParameterFile("MODELDIR", label, folder, optional=True))

    def prepareAlgorithm(self, parameters, context, feedback):
        project = project_of(context)
        self.path = self._named_input(parameters, context) or self._open_delivery(parameters, context)
        self._settle_edits(project, self.parameterAsBoolean(parameters, "SAVE_EDITS", context))

        # What the dialog says goes before what was given at the opening, and that before the settings.
        catalogs = self.parameterAsFileList(parameters, "CATALOGS", context) if parameters.get("CATALOGS") else []
        modeldir = self.parameterAsFile(parameters, "MODELDIR", context)
        for layer in layers.layers_of(project, self.path):
            catalogs = catalogs or layer.customProperty(layers.CATALOGS, "").splitlines()
            modeldir = modeldir or layer.customProperty(layers.MODELDIR, "")
        self.catalogs = [_absolute(path) for path in catalogs or settings.setting(settings.CATALOG).splitlines()]
        folders = (modeldir or settings.setting(settings.MODELDIR)).split(";")
        self.modeldir = ";".join(_absolute(folder.strip()) for folder in folders if folder.strip())
        return True

    def _named_input(self, parameters, context):
        named = [self.parameterAsFile(parameters, name, context) for name in ("INPUT", "FOLDER")]
        named = [path for path in named if path]
        if len(named) > 1 or (named and parameters.get("LAYER")):
            raise QgsProcessingException(tr("Choose only one: a file, a folder or a layer."))
        if named and not os.path.exists(named[0]):
            raise QgsProcessingException(tr("{path} does not exist: check the spelling of the path.", path=named[0]))
        return os.path.abspath(named[0]) if named else ""

    def _open_delivery(self, parameters, context):
        if not self.parameterDefinition("LAYER"):
            raise QgsProcessingException(tr("Choose a file or a folder."))
        if parameters.get("LAYER"):
            path, _ = layers.source_of(self.parameterAsVectorLayer(parameters, "LAYER", context))
            if not layers.tables_in(path):
                raise QgsProcessingException(tr("This layer is no part of a GeoPackage that lbkconv wrote."))
            return path
        deliveries = layers.open_deliveries(project_of(context))
        if not deliveries:
            raise QgsProcessingException(tr("No delivery is open: open one first."))
        if len(deliveries) > 1:
            raise QgsProcessingException(tr("Several deliveries are open: choose a layer of the one that you mean."))
        return deliveries[0]

    def _settle_edits(self, project, may_save):
        """lbkconv reads the file, so it would pass over the edits that only QGIS knows."""
        edited = layers.with_pending_edits(project, self.path)
        if edited and not may_save:
            names = ", ".join(layer.name() for layer in edited)
            raise QgsProcessingException(tr("There are pending edits in {names}: save them first.", names=names))
        for layer in edited:
            layers.save_edits(layer)

    def run_lbkconv(self, arguments, feedback):
        """Run a command with the catalogues and models. It runs beside the data, where an lbkconv.toml may be."""
        options = [f"--catalog={catalog}" for catalog in self.catalogs]
        if self.modeldir:
            options.append(f"--modeldir={self.modeldir}")
        return program.run([*arguments, *options], feedback, folder=os.path.dirname(self.path))

    def write_with_lbkconv(self, arguments, feedback):
        """Run a command that must succeed."""
        outcome = self.run_lbkconv(arguments, feedback)
        if outcome.status != program.DONE:
            raise outcome.failure()

    def validate(self, path, feedback, options=()):
        """Check a file, and keep its report for the panel."""
        with tempfile.TemporaryDirectory(prefix="lbkconv-") as folder:
            file = os.path.join(folder, "findings.gpkg")
            outcome = self.run_lbkconv(["validate", path, f"--report={file}", *options], feedback)
            if outcome.status not in (program.DONE, program.DATA_HAS_ERRORS) or not os.path.exists(file):
                raise outcome.failure()
            self.report = read_report(file, path)
        if not self.report.valid:
            feedback.pushWarning(self.report.verdict)

    def postProcessAlgorithm(self, context, feedback):
        if self.report is not None:
            self.show_report(self.report, layers.delivery_showing(project_of(context), self.path))
        return {}


def project_of(context):
    return context.project() or QgsProject.instance()


def _absolute(path):
    """lbkconv runs in another folder. An address stays as it is."""
    return os.path.abspath(path) if os.path.exists(path) else path
