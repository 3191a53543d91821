"""The words of the page, by the keys that its scripts use.

The scripts fill in the values, so each placeholder here stands for itself.
"""

from __future__ import annotations

from lbkconv.locales import catalogue
from lbkconv.text import LANGUAGES, Plural, Text

_NAMES_OF_FORMATS = {
    "report.csv": "CSV",
    "report.geojson": "GeoJSON",
    "report.json": "JSON",
    "report.markdown": "Markdown",
    "report.sarif": "SARIF",
    "report.junit": "JUnit",
}
_WORDS = {
    # The bar
    "language": Text("Language"),
    "quit": Text("Quit"),
    "quitQuestion": Text("Quit lbkconv? Results that you have not downloaded are deleted."),
    "ended": Text("lbkconv has ended"),
    "endedHint": Text("You can close this tab."),
    "goneNotice": Text("lbkconv no longer answers. Downloads and buttons will not work until it runs again."),
    # The start
    "welcome": Text("Check, mend and convert noise data"),
    "welcomeHint": Text("For the Swiss noise registers, French COVADIS tables and any other INTERLIS data."),
    "checkTitle": Text("Check a delivery"),
    "checkHint": Text("See each fault on a map, with the way to fix it. Then mend or convert the data."),
    "checkDrop": Text("Drop files, a folder or a ZIP here"),
    "checkExtras": Text(
        "XTF, GeoPackage or COVADIS tables. Add your catalogue (.xml) or models (.ili), if you have any."
    ),
    "importTitle": Text("Build a delivery"),
    "importHint": Text(
        "Make a valid XTF from your own tables. lbkconv guesses which column is which, and you correct it."
    ),
    "importDrop": Text("Drop your tables here"),
    "importExtras": Text(
        "Shapefiles, Excel, CSV or GeoPackage. Add your catalogue, and last time's mapping (.toml), if you have them."
    ),
    "chooseFiles": Text("Choose files"),
    "chooseFolder": Text("Choose a folder"),
    "examples": Text("Try an example:"),
    "exampleFaulty": Text("with faults"),
    "exampleValid": Text("without faults"),
    "exampleOffice": Text("an office's tables"),
    "pluginTitle": Text("Work in QGIS"),
    "pluginHint": Text(
        "Open, check and save deliveries there. In the plug-in manager of QGIS, choose Install from ZIP."
    ),
    "pluginDownload": Text("Download the plug-in"),
    "staysHere": Text("Your files stay on this computer."),
    "goesToServer": Text(
        "Your files go to this server, and are deleted {minutes} min after their last use.", minutes="{minutes}"
    ),
    "limit": Text("At most {size} at a time.", size="{size}"),
    # Progress
    "doing.upload": Text("Loading the files …"),
    "doing.check": Text("Checking the delivery …"),
    "doing.fix": Text("Mending a copy …"),
    "doing.convert": Text("Converting the delivery …"),
    "doing.import": Text("Reading the tables …"),
    "doing.build": Text("Building the delivery …"),
    "doing.fetch-models": Text("Fetching the models …"),
    "doing.report": Text("Writing the report …"),
    "waiting": Text("Your turn is next."),
    "ahead": Plural("{count} job waits before yours.", "{count} jobs wait before yours.", count=1),
    "cancel": Text("Cancel"),
    # Problems
    "problem.busy": Text("The server is busy"),
    "problem.too-large": Text("The upload is too large"),
    "problem.gone": Text("lbkconv does not answer"),
    "problem.not-found": Text("This result is no longer there"),
    "problem.missing-model": Text("A model is missing"),
    "problem.other": Text("This did not work"),
    "goneHere": Text("It has probably been closed. Start it again, and then try again."),
    "goneThere": Text("Check your connection, or try again later."),
    "brokenOff": Text(
        "The upload broke off. The server may be busy, or a file was changed or is open in another program."
    ),
    "noFiles": Text("The folder is empty, or a file in it cannot be read."),
    "tooMany": Text("The upload has more than {limit} files: pack them as a ZIP.", limit="{limit}"),
    "tooLarge": Text(
        "The upload is larger than {limit} MB: pack it as a ZIP, or use the command line.", limit="{limit}"
    ),
    "modelHint": Text(
        "lbkconv can look for it at {host}; your data are not sent there. Or go back and "
        "add the .ili file to the data.",
        host="{host}",
    ),
    "fetchModel": Text("Fetch the model from {host}", host="{host}"),
    "retry": Text("Try again"),
    "back": Text("Back"),
    # The verdict
    "objects": Text("Objects: {count}", count="{count}"),
    "notChecked": Text("Not checked: {count}", count="{count}"),
    "catalogues": Text("Catalogue: {names}", names="{names}"),
    "frameTitle": Text("Findings and map"),
    "otherFiles": Text("Other files"),
    "mend": Plural("Mend {count} fault", "Mend {count} faults", count=1),
    "mendHint": Text("Mend the faults that have exactly one right reading."),
    "mendGuessing": Text("Mend {count}, with guesses", count="{count}"),
    "guessHint": Text("Also mends by a likely guess. Look at each such change afterwards."),
    "downloadMended": Text("Download the mended copy"),
    "changes": Text("Changes in the copy: {count}", count="{count}"),
    "noChanges": Text("Nothing could be mended."),
    "where": Text("Where"),
    "before": Text("Before"),
    "after": Text("After"),
    "guess": Text("a guess"),
    "line": Text("line {line}", line="{line}"),
    "record": Text("record {number}", number="{number}"),
    "rest": Text("… and {count} more.", count="{count}"),
    "notes": Text("Notes"),
    "findings": Text("Findings"),
    "error": Text("error"),
    "warning": Text("warning"),
    "note": Text("note"),
    # Conversions
    "convert": Text("Convert"),
    "to.covadis": Text("COVADIS tables"),
    "to.covadis.hint": Text("Shapefiles after the French standard, in a ZIP"),
    "department": Text("Department, for the file names"),
    "to.gpkg": Text("GeoPackage"),
    "to.gpkg.hint": Text("To view and edit in QGIS, with styles and forms"),
    "to.xtf": Text("INTERLIS (XTF)"),
    "to.xtf.hint": Text("The format in which agencies take a delivery"),
    "to.LV95": Text("XTF in LV95"),
    "to.LV95.hint": Text("Coordinates in today's reference frame"),
    "to.LV03": Text("XTF in LV03"),
    "to.LV03.hint": Text("Coordinates in the old reference frame"),
    "written": Text("Your file is ready"),
    "notWritten": Text("No file was written"),
    "download": Text("Download"),
    "inspect": Text("Check it, with the map"),
    # Reports. Those with a hint are shown first, and larger.
    "reports": Text("Reports"),
    "report.html": Text("Web page (HTML)"),
    "report.html.hint": Text("This report with its map, to mail or print"),
    "report.xlsx": Text("Excel workbook"),
    "report.xlsx.hint": Text("One row for each finding, to sort and filter"),
    "report.gpkg": Text("GeoPackage"),
    "report.gpkg.hint": Text("The findings as a layer for your GIS"),
    "otherReports": Text("Other formats:"),
    "report.text": Text("Plain text"),
    "report.ililog": Text("ilivalidator's log"),
    "report.xtflog": Text("ilivalidator's log as XTF"),
    "report.csvlog": Text("ilivalidator's log as CSV"),
    "downloaded": Text("{name} is among your downloads.", name="{name}"),
    # Build a delivery
    "mappingHint": Text("Compare each attribute with the sample values beside it, and correct what was guessed wrong."),
    "model": Text("Model: {name}", name="{name}"),
    "missing": Text("Still missing"),
    "nothingMissing": Text("Nothing is missing. The whole delivery is checked when you build it."),
    "needsColumn": Text("Choose a column, or a fixed value for all rows."),
    "needsShape": Text("Choose where the geometry comes from."),
    "needsValue": Text("Give a value."),
    "needsCodes": Text("Choose the code that each of these values means."),
    "needsTarget": Text("Each row must belong to an object of {name}, and no table has one.", name="{name}"),
    "addTarget": Text("Add one {name}", name="{name}"),
    "build": Text("Build the XTF"),
    "rows": Plural("{count} row", "{count} rows", count=1),
    "class": Text("Class"),
    "leaveOut": Text("(none: leave the table out)"),
    "oneObject": Text("One object of fixed values"),
    "addObject": Text("Add an object of fixed values"),
    "remove": Text("Remove"),
    "mandatory": Text("required"),
    "nothing": Text("(nothing)"),
    "onlyTarget": Text("(the only one)"),
    "fixedValue": Text("(a fixed value)"),
    "ownGeometry": Text("(the layer's geometry)"),
    "coordinateColumns": Text("(columns of coordinates)"),
    "east": Text("East"),
    "north": Text("North"),
    "height": Text("Altitude"),
    "valueOf": Text("Value of {name}", name="{name}"),
    "means": Text("means"),
    "chooseCode": Text("(choose)"),
    "otherAttributes": Text("Further attributes: {count}", count="{count}"),
    "unusedColumns": Text("Columns that are not used: {names}", names="{names}"),
    "downloadXtf": Text("Download the XTF"),
    "downloadMapping": Text("Save the mapping for next time"),
    "backToMapping": Text("Back to the mapping"),
}


def page_words() -> dict[str, dict[str, str | list[str]]]:
    """The words in each language. One that depends on a count is a list of its singular and its plural."""
    return {lang: {**_NAMES_OF_FORMATS, **_words_in(lang)} for lang in LANGUAGES}


def _words_in(lang: str) -> dict[str, str | list[str]]:
    words: dict[str, str | list[str]] = {}
    for key, text in _WORDS.items():
        if isinstance(text, Plural):
            words[key] = [catalogue(lang).ngettext(text.template, text.plural, count) for count in (1, 2)]
        else:
            words[key] = text.render(lang)
    return words
