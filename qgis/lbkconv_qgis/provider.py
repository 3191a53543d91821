"""The four algorithms in the Processing toolbox."""

import os
from pathlib import Path

from qgis.core import (
    QgsProcessingException,
    QgsProcessingMultiStepFeedback,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterString,
    QgsProcessingProvider,
)
from qgis.PyQt.QtGui import QIcon

from . import layers
from .algorithm import Algorithm, project_of
from .loading import load
from .words import tr

ICON = str(Path(__file__).with_name("icon.svg"))
_TABLE_FORMATS = {"shp": "Shapefile", "tab": "MapInfo TAB", "mif": "MapInfo MIF"}


class Provider(QgsProcessingProvider):
    """`show_report` is called in the main thread with each Report, and the path of its open delivery."""

    def __init__(self, show_report):
        super().__init__()
        self.show_report = show_report

    def id(self):
        return "lbkconv"

    def name(self):
        return "lbkconv"

    def icon(self):
        return QIcon(ICON)

    def loadAlgorithms(self):
        for algorithm in (Open, Validate, SaveXtf, ToCovadis):
            self.addAlgorithm(algorithm(self.show_report))


class Open(Algorithm):
    def name(self):
        return "open"

    def displayName(self):
        return tr("Open a delivery")

    def shortHelpString(self):
        return tr(
            "Copies a delivery into a GeoPackage, and opens its layers with styles and forms. Your edits go into the "
            "GeoPackage; the delivery stays as it is. Unless you name it, the GeoPackage is put beside the delivery."
        )

    def initAlgorithm(self, config=None):
        self.add_file_parameters()
        self.add_model_parameters()
        label = tr("GeoPackage for your edits")
        output = QgsProcessingParameterFileDestination("OUTPUT", label, "GeoPackage (*.gpkg)", optional=True)
        output.setCreateByDefault(False)
        self.addParameter(output)

    def prepareAlgorithm(self, parameters, context, feedback):
        super().prepareAlgorithm(parameters, context, feedback)
        self.package = self.parameterAsFileOutput(parameters, "OUTPUT", context)
        if not self.package:
            self.package = self.path if layers.tables_in(self.path) else free_name_beside(self.path, ".gpkg")
        self.package = os.path.abspath(self.package)
        if layers.layers_of(project_of(context), self.package):
            raise QgsProcessingException(tr("{path} is open already.", path=self.package))
        return True

    def processAlgorithm(self, parameters, context, feedback):
        if self.package != self.path or not layers.tables_in(self.path):
            self.write_with_lbkconv(["convert", self.path, "-o", self.package, "--to=gpkg", "--force"], feedback)
        return {"OUTPUT": self.package}

    def postProcessAlgorithm(self, context, feedback):
        remembered = {
            layers.ORIGIN: self.path,
            layers.CATALOGS: "\n".join(self.catalogs),
            layers.MODELDIR: self.modeldir,
        }
        load(project_of(context), self.package, remembered)
        return {}


def free_name_beside(path, suffix):
    """Return a name for an output that replaces no earlier file, such as the original or a copy with edits."""
    stem = os.path.splitext(path)[0]
    name = stem + suffix
    number = 1
    while os.path.exists(name):
        number += 1
        name = f"{stem}-{number}{suffix}"
    return name


class Validate(Algorithm):
    def name(self):
        return "validate"

    def displayName(self):
        return tr("Validate")

    def shortHelpString(self):
        return tr("Checks a file or a folder, or else the open layers. The panel lbkconv lists the findings.")

    def initAlgorithm(self, config=None):
        self.add_file_parameters()
        self.add_layer_parameters()
        self.add_model_parameters()
        report = QgsProcessingParameterFileDestination("REPORT", tr("Report"), "HTML (*.html)", optional=True)
        report.setCreateByDefault(False)
        self.addParameter(report)
        self.addOutput(QgsProcessingOutputBoolean("VALID", tr("Valid")))
        self.addOutput(QgsProcessingOutputNumber("ERRORS", tr("Errors")))

    def processAlgorithm(self, parameters, context, feedback):
        page = self.parameterAsFileOutput(parameters, "REPORT", context)
        options = [f"--report={os.path.abspath(page)}", "--force"] if page else []
        self.validate(self.path, feedback, options)
        errors = sum(finding.severity == "error" for finding in self.report.findings)
        results = {"VALID": self.report.valid, "ERRORS": errors}
        if page:
            results["REPORT"] = page
        return results


class SaveXtf(Algorithm):
    def name(self):
        return "savextf"

    def displayName(self):
        return tr("Save the layers as XTF")

    def shortHelpString(self):
        return tr("Writes the open delivery as XTF, and then checks that file. It is written even if it has errors.")

    def initAlgorithm(self, config=None):
        self.add_layer_parameters()
        self.add_model_parameters()
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", "XTF", "INTERLIS (*.xtf)"))
        self.addOutput(QgsProcessingOutputBoolean("VALID", tr("Valid")))

    def processAlgorithm(self, parameters, context, feedback):
        output = os.path.abspath(self.parameterAsFileOutput(parameters, "OUTPUT", context))
        steps = QgsProcessingMultiStepFeedback(2, feedback)
        self.write_with_lbkconv(["convert", self.path, "-o", output, "--to=xtf", "--force"], steps)
        steps.setCurrentStep(1)
        self.validate(output, steps)
        return {"OUTPUT": output, "VALID": self.report.valid}


class ToCovadis(Algorithm):
    def name(self):
        return "tocovadis"

    def displayName(self):
        return tr("Convert to COVADIS")

    def shortHelpString(self):
        return tr("Turns a Swiss register into French COVADIS tables. Without a file, it takes the open layers.")

    def initAlgorithm(self, config=None):
        self.add_file_parameters()
        self.removeParameter("FOLDER")
        self.add_layer_parameters()
        self.add_model_parameters()
        self.addParameter(QgsProcessingParameterEnum("FORMAT", tr("Format"), list(_TABLE_FORMATS.values()), False, 0))
        self.addParameter(QgsProcessingParameterString("DEPARTMENT", tr("Department, such as 074"), optional=True))
        label = tr("Reference system, if not the usual one")
        self.addParameter(QgsProcessingParameterCrs("CRS", label, optional=True))
        label = tr("Add estimated black spots and draft maps of type B")
        self.addParameter(QgsProcessingParameterBoolean("ESTIMATE", label, False))
        # The messages of lbkconv name these two options.
        label = tr("Convert a register that has errors") + " (--ignore-errors)"
        self.addParameter(QgsProcessingParameterBoolean("IGNORE_ERRORS", label, False))
        label = tr("Replace existing tables") + " (--force)"
        self.addParameter(QgsProcessingParameterBoolean("FORCE", label, False))
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", tr("Folder for the tables")))

    def processAlgorithm(self, parameters, context, feedback):
        output = os.path.abspath(self.parameterAsString(parameters, "OUTPUT", context))
        suffix = list(_TABLE_FORMATS)[self.parameterAsEnum(parameters, "FORMAT", context)]
        arguments = ["xtf-to-covadis", self.path, "-o", output, f"--to={suffix}"]
        department = self.parameterAsString(parameters, "DEPARTMENT", context)
        if department:
            arguments.append(f"--department={department}")
        crs = self.parameterAsCrs(parameters, "CRS", context)
        if crs.isValid():
            arguments.append(f"--crs={crs.authid() or crs.toWkt()}")
        for name, flag in (("ESTIMATE", "--estimate"), ("IGNORE_ERRORS", "--ignore-errors"), ("FORCE", "--force")):
            if self.parameterAsBoolean(parameters, name, context):
                arguments.append(flag)
        self.write_with_lbkconv(arguments, feedback)
        return {"OUTPUT": output}
