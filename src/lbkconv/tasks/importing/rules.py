"""What `import` reports beside the findings of the validation."""

from lbkconv.findings import ERROR, NOTE, WARNING, Rule, by_object

MISSING = Rule(
    "import.missing",
    ERROR,
    title="No column gives a mandatory value",
    message="Every {cls} needs {name}, and no column gives it. {hint}",
    explanation="The model demands the attribute, and lbkconv invents no value. That goes for heights too.",
    fix="Name its column in the mapping, or give one value for all rows, there or with --set.",
    identity=by_object("cls", "name"),
)
CODE = Rule(
    "import.code",
    ERROR,
    title="A cell names no code",
    message="{name} is {value}, which does not name one of its codes: {allowed}. {hint}",
    explanation="A code is given by its identifier, its code or its text in any language. The codes are those of "
    "--catalog, or else lbkconv's own.",
    fix="Correct the cell, or say in the mapping what it means.",
    identity=by_object("name", "value"),
)
AMBIGUOUS = Rule(
    "import.ambiguous",
    ERROR,
    title="A cell can be read in two ways",
    message="{name} is {value}, which may mean {first} or {second}: write one of these.",
    explanation="In 1,250 the comma may stand before decimals or after thousands. A date with slashes has its day "
    "first, unless its column also has dates with the month first.",
    fix="Write the value so that it has one reading.",
    identity=by_object("name", "value"),
)
UNPLACED = Rule(
    "import.unplaced",
    ERROR,
    title="A geometry or row cannot be taken over",
    message="{name} cannot be taken over: {cause}",
    explanation="A geometry must be whole, of the kind that the model demands, and within reach of its reference "
    "system. The row of a list must name the row that holds it.",
    fix="Correct it in the table.",
    identity=by_object("name"),
)
ASSUMED = Rule(
    "import.assumed",
    WARNING,
    title="A doubtful value was read in the likelier way",
    message="{name}: {reading}",
    explanation="The table allows another reading, or its header names another unit than the model does.",
    fix="Check the value. If it was read wrongly, write it so that it has one reading.",
    identity=by_object("name"),
)
GUESS = Rule(
    "import.guess",
    NOTE,
    title="A table or column was placed by a guess",
    message="Guessed: {guesses}.",
    explanation="These names are not those of the model, but cut short, or usual for the same thing.",
    fix="If a guess is wrong, write a mapping with --write-mapping and correct it there.",
    identity=by_object("guesses"),
)
CHANGED = Rule(
    "import.changed",
    NOTE,
    title="Values were fitted to the model",
    message="{name}: {change}",
    explanation="Numbers and coordinates get the model's decimals, and geometry its reference system and axes.",
    fix="Nothing needs to be done.",
    identity=by_object("name"),
)
