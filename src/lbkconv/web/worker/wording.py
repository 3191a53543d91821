"""The page's words for the messages that name a command or an option, which would be a dead end in a browser."""

from __future__ import annotations

from lbkconv.text import Text

_BUILD_INSTEAD = Text('To make a delivery of your own tables, go back and drop them under "Build a delivery".')

# Each key is a template as it stands in the source; of a Plural, the singular. Its values fill the new sentence.
PAGE_WORDING = {
    # Tables that are no delivery yet
    "`lbkconv import` makes a delivery of tables of your own.": _BUILD_INSTEAD,
    (
        "It has no rolling-stock sheets either. A table of roads is for `lbkconv road`, and one of railway "
        "sections or traffic for `lbkconv emission`. `lbkconv import` makes a delivery of tables of your own."
    ): _BUILD_INSTEAD,
    (
        "It was not written by lbkconv either, so its layers belong to no model: `lbkconv import` makes a "
        "delivery of them."
    ): _BUILD_INSTEAD,
    (
        "{path} was not written by lbkconv, so its layers belong to no model: `lbkconv import` makes a delivery "
        "of them."
    ): Text(
        "{path} was not written by lbkconv, so its layers belong to no model. To make a delivery of your own "
        'tables, go back and drop them under "Build a delivery".',
        path="{path}",
    ),
    "it is an export of lbkconv, which `lbkconv import` reads back": Text(
        'it is an export of lbkconv, which "Build a delivery" reads back'
    ),
    # Models
    "{path} is a model, not data: check it with `lbkconv model check`.": Text(
        "{path} is a model, not data: drop it together with the data.", path="{path}"
    ),
    (
        "The model {name} has a fault in {file}, line {line}, column {column}: {fault} `lbkconv model check` "
        "lists all its faults."
    ): Text(
        "The model {name} has a fault in {file}, line {line}, column {column}: {fault}",
        name="{name}",
        file="{file}",
        line="{line}",
        column="{column}",
        fault="{fault}",
    ),
    (
        "The INTERLIS {version} model {name} was not found: name its folder or repository with --modeldir. If it "
        "is published, --modeldir {url} fetches it. {hint}"
    ): Text("The model {name} is missing: add its .ili file to the data. {hint}", name="{name}", hint="{hint}"),
    (
        "{url} cannot be fetched ({cause}): check the address and the proxy, or give a local folder with --modeldir."
    ): Text(
        "{url} cannot be fetched ({cause}): check the connection, or add the .ili file to the data.",
        url="{url}",
        cause="{cause}",
    ),
    "{path} holds {name}, which its models do not define: name the right models with --modeldir.": Text(
        "{path} holds {name}, which its models do not define: add the right .ili files to the data.",
        path="{path}",
        name="{name}",
    ),
    "{path}: no {frame} version of the model {model} was found: name its folder with --modeldir.": Text(
        "{path}: no {frame} version of the model {model} was found: add its .ili file to the data.",
        path="{path}",
        frame="{frame}",
        model="{model}",
    ),
    "Export with the current model, or give the folder of the model that was used with --modeldir.": Text(
        "Export with the current model, or add the .ili file of the model that was used."
    ),
    # Catalogues
    (
        "The references into the list {list} were not checked ({count} in all, to {values}): give the published "
        "code lists with --catalog FILE."
    ): Text(
        "The references into the list {list} were not checked ({count} in all, to {values}): add the published "
        "code lists to the data.",
        list="{list}",
        count="{count}",
        values="{values}",
    ),
    "Download the model's code-list file and give it with --catalog.": Text(
        "Download the model's code-list file and drop it together with the data."
    ),
    "Give the published code lists with --catalog. Each finding then names the identifier to use.": Text(
        "Add the published code lists to the data. Each finding then names the identifier to use."
    ),
    "lbkconv's own codes ({prefix}…) were used for {names}. For BAFU's, give its file with --catalog.": Text(
        "lbkconv's own codes ({prefix}…) were used for {names}. For BAFU's, add its file to the data.",
        prefix="{prefix}",
        names="{names}",
    ),
    (
        "No catalogue explains pointofdetermination_t of {count} receiver. Receivers with an EGID or an address "
        "({taken}) were taken as façade points: name the code lists with --catalog to be sure."
    ): Text(
        "No catalogue explains pointofdetermination_t (receivers: {count}). Those with an EGID or an address "
        "({taken}) were taken as façade points: add the code lists to the data to be sure.",
        count="{count}",
        taken="{taken}",
    ),
    # Mending and converting
    "000 (national; --department names another)": Text("000 (national)"),
    (
        "{path} mix frames or model versions: convert them one by one, or join them first with `lbkconv convert "
        "--frame LV95`."
    ): Text("{path} mix frames or model versions: convert them one by one.", path="{path}"),
    "{path} cannot be read whole: `lbkconv validate` says why.": Text(
        "{path} cannot be read whole: check it alone to see why.", path="{path}"
    ),
    "{path} could not be read to its end: `lbkconv validate` says why.": Text(
        "{path} cannot be read whole: check it alone to see why.", path="{path}"
    ),
    (
        "Part of the input cannot be read, so the result would be incomplete. {place}: {fault} `lbkconv validate`"
        " lists all its faults."
    ): Text(
        "Part of the input cannot be read, so the result would be incomplete. {place}: {fault}",
        place="{place}",
        fault="{fault}",
    ),
    "Remove the markup or mend the namespace. `lbkconv convert` writes the transfer without such markup.": Text(
        "Remove the markup or mend the namespace. Converting to XTF writes the transfer without such markup."
    ),
    "Export in the model's order. `lbkconv convert` writes it too.": Text(
        "Export in the model's order. Converting to XTF writes it too."
    ),
    (
        "{path} has the format {format}, which fix does not change. It takes XTF, GeoPackages that lbkconv wrote,"
        " and COVADIS tables as shapefiles or MapInfo tables: make one of these with `lbkconv convert`."
    ): Text(
        "{path} has the format {format}, which cannot be mended: convert it to XTF or GeoPackage first.",
        path="{path}",
        format="{format}",
    ),
    (
        "The pick lists, labels and styles still know only the old code identifiers. For new ones, write the "
        "GeoPackage again with `lbkconv convert --catalog`."
    ): Text(
        "The pick lists, labels and styles still know only the old code identifiers. For new ones, convert the "
        "mended copy to a GeoPackage."
    ),
    (
        "{count} row of {table} has no heights, which the register demands: it was put at 0 m. Give the true one "
        "with --set height=METRES, or in a column of that name."
    ): Text(
        "Rows of {table} have no heights, which the register demands ({count} in all): they were put at 0 m. Give"
        " the true ones in a column named height.",
        table="{table}",
        count="{count}",
    ),
    "{cause} Correct the row, or give the value with --set.": Text("{cause} Correct the row.", cause="{cause}"),
    "{name} is missing in {count} row of {table}: add --set {name}=VALUE, or a column of that name. {hint}": Text(
        "{name} is missing in rows of {table} ({count} in all): add a column of that name. {hint}",
        name="{name}",
        table="{table}",
        count="{count}",
        hint="{hint}",
    ),
    # Building a delivery
    "Name its column in the mapping, or give one value for all rows: --set {cls}.{name}=VALUE": Text(
        "Choose a column, or a fixed value for all rows."
    ),
    "It names a {cls}: add a table of these, or make one with --set {cls}.ATTRIBUTE=VALUE.": Text(
        "It names a {cls}: add a table of these, or an object of fixed values.", cls="{cls}"
    ),
    (
        "The geometry has no heights. Export it with them, name a column for {name} in the mapping, or give one "
        "height with --set {name}=METRES."
    ): Text(
        "The geometry has no heights. Export it with them, or choose a column or a fixed value for {name}.",
        name="{name}",
    ),
    (
        "No class of {model} was recognised in {tables}. Write a draft with --write-mapping FILE, name the "
        "classes there, and import with --mapping FILE. For another model, add --model."
    ): Text(
        "No class of {model} was recognised in {tables}: choose a class for each table. For another model, add "
        "its .ili file.",
        model="{model}",
        tables="{tables}",
    ),
    "Check the guesses and fill in what is missing. Then run `lbkconv import --mapping` with this file.": Text(
        "Next time, drop this file together with your tables."
    ),
    # Explanations of rules
    (
        "Of a ZIP with transfers, lbkconv reads every transfer, and the models that they need unless --modeldir "
        "has them. Nothing else in it is checked or converted."
    ): Text(
        "Of a ZIP with transfers, lbkconv reads every transfer, and the models that they need. Nothing else in it"
        " is checked or converted."
    ),
    (
        "The reference must name an item of the code list. The list is the one given with --catalog or in the "
        "transfer. Only where there is none, identifiers that start with lbk. are looked up in the list that "
        "lbkconv ships."
    ): Text(
        "The reference must name an item of the code list. The list is the one in a catalogue or in the transfer."
        " Only where there is none, identifiers that start with lbk. are looked up in the list that lbkconv "
        "ships."
    ),
    (
        "The target of a reference must be in the same basket. The target of an EXTERNAL reference may be "
        "anywhere, and counts as missing only with --all-objects-accessible."
    ): Text(
        "The target of a reference must be in the same basket. The target of an EXTERNAL reference may be anywhere."
    ),
}
