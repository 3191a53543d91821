"""What the reader has to say about a GeoPackage that was edited."""

from __future__ import annotations

from lbkconv.findings import NOTE, WARNING, Rule, by_object

FOREIGN = Rule(
    "gpkg.foreign",
    WARNING,
    "Layer or column without a place in the model",
    "The layer or column {name} was added to the GeoPackage. The model has no place for it, so it was not read.",
    "A GeoPackage is read by the layers and columns that lbkconv gave it. Anything else belongs to no class or "
    "attribute, and is neither checked nor converted.",
    "If it was renamed, give it its old name back. If it is your own addition, nothing needs to be done.",
    identity=by_object("name"),
)
MISSING = Rule(
    "gpkg.missing",
    WARNING,
    "Layer or column removed",
    "The layer or column {name} is no longer in the GeoPackage, so its values count as deleted.",
    "A layer or column that lbkconv wrote was deleted or renamed afterwards.",
    "If it was renamed, give it its old name back.",
    identity=by_object("name"),
)
ORPHANS = Rule(
    "gpkg.orphans",
    WARNING,
    "Rows without an owner",
    "Rows of the layer {layer} whose _parent is no _id in the layer {owner} were left out: {count}.",
    "The elements of a list, and an object's further geometries, lie in layers of their own. They go with the row "
    "that their column _parent names, so they are dropped when that row is deleted.",
    "If the owner was deleted on purpose, delete these rows too. Otherwise correct their _parent.",
    identity=by_object("count", "layer", "owner"),
)
STALE_LABEL = Rule(
    "gpkg.stale-label",
    WARNING,
    "Label and identifier disagree",
    "In the layer {layer}, {name} is {value}, but the label beside it says {label}. The label was ignored.",
    "Label columns follow their identifier by themselves, until a tool rewrites the whole layer and turns them into "
    "plain text. Only the identifier is read.",
    "Check that the identifier is the one you mean, then delete the label column.",
    identity=by_object("label", "layer", "name", "value"),
)
NEW_TID = Rule(
    "gpkg.new-tid",
    NOTE,
    "Identifier given to a new object",
    "A new row of the layer {layer} has no TID, and was given {tid}.",
    "Every object of a transfer needs an identifier. A row that was added without one gets a UUID.",
    "To choose the identifier, or to refer to the object from others, fill in its column TID.",
    identity=by_object("layer", "tid"),
)
CODE_TEXT = Rule(
    "gpkg.code-text",
    NOTE,
    "Text of a code read as its identifier",
    "In the layer {layer}, {name} holds the text {value}, which was read as the item {tid}.",
    "The column of a code list holds the identifiers of its items. A typed or pasted text that is the code or a label "
    "of exactly one item, in any language, stands for that item.",
    "If another item is meant, choose it from the list in the form.",
    identity=by_object("layer", "name", "value"),
)
UNKNOWN_CODE = Rule(
    "gpkg.unknown-code",
    WARNING,
    "Entry that is not in the pick list",
    "In the layer {layer}, {name} holds {value}, which names no single item of its list. It was kept as an identifier.",
    "The column of a code list holds the identifiers of its items. This entry was made after the file was written, and "
    "is neither an identifier of the list nor the code or label of exactly one item.",
    "Choose the item from the list in the form, unless the entry is an identifier of another catalogue.",
    identity=by_object("layer", "name", "value"),
)
