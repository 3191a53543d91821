"""Plain values of every type, as the text that a transfer holds."""

import base64
import uuid
from decimal import Decimal

from lbkconv.interlis.model import types

WORDS = ["a", "Zug", "rue du Lac", "7", "007", "1.50", "true", "Zürich", "œuf", "x y", "NULL", "2020-01-01"]
AWKWARD = ["&", "<b>", "]]>", '"', "'", "&amp;", " ", "  ", "\\", "€", "😀", "\u00a0", "\u2028", "\x85", "%s", "=1+1"]
BREAKS = ["\n", "\t", "\r", "\r\n", "\n\n"]
FRAGMENTS = [
    '<note xmlns="urn:notes">a &amp; b</note>',
    '<a xmlns="urn:notes" k="1"><b>x</b>y<b></b></a>',
    '<a xmlns="urn:notes" xml:lang="de"><b xmlns="urn:other">ä</b></a>',
]


def text(random, declared, odd):
    if declared.kind == "NAME":
        return f"Name_{random.randrange(1000)}"
    if declared.kind == "URI":
        return f"https://example.org/{random.randrange(1000)}" + ("?a=1&b=%20" if odd else "")
    pieces = list(WORDS)
    if odd:
        pieces += AWKWARD
    if odd and declared.kind == "MTEXT":
        pieces += BREAKS * 2
    value = "".join(random.choices(pieces, k=random.randint(1, 4)))
    # INTERLIS counts UTF-16 units.
    while declared.max_length and len(value.encode("utf-16-le")) // 2 > declared.max_length:
        value = value[:-1]
    return value if value.strip() else "x"


def number_within(random, declared):
    """A Decimal with the decimals of the range; its bounds come up often."""
    if declared.min is None:
        return Decimal(random.randrange(1000))
    low = int(declared.min.scaleb(declared.decimals).to_integral_value("ROUND_CEILING"))
    high = int(declared.max.scaleb(declared.decimals).to_integral_value("ROUND_FLOOR"))
    steps = random.choice([low, high, *(random.randint(low, high) for _ in range(4))])
    value = Decimal(f"{steps}e{-declared.decimals}")
    return min(max(value, declared.min), declared.max)


def number(random, declared, odd):
    value = number_within(random, declared)
    plain = f"{value:f}"
    if not odd:
        return plain
    padded = plain + "00" if "." in plain else plain + ".0"
    return random.choice([plain, padded, f"{value:e}"])


def formatted(random, declared):
    if declared.temporal:
        return _temporal(random, declared)
    if declared.min and declared.max:
        return random.choice([declared.min, declared.max])
    pieces = []
    for part in declared.parts:
        if isinstance(part, str):
            pieces.append(part)
            continue
        value = number_within(random, part.type)
        whole, point, fraction = f"{abs(value):f}".partition(".")
        pieces.append(("-" if value < 0 else "") + whole.zfill(part.digits or 0) + point + fraction)
    return "".join(pieces)


def _temporal(random, declared):
    """A moment between the bounds, which a model may write with fields of any width."""
    first, last = 1990, 2030
    if declared.temporal != "time" and declared.min and declared.max:
        first, last = (int(bound.partition("-")[0]) for bound in (declared.min, declared.max))
        if last - first > 1:
            first, last = first + 1, last - 1
    day = f"{random.randint(first, last):04}-{random.randint(1, 12):02}-{random.randint(1, 28):02}"
    time = f"{random.randint(9, 15):02}:{random.randrange(60):02}:{random.randrange(60):02}.{random.randrange(1000):03}"
    return {"date": day, "time": time, "datetime": f"{day}T{time}"}[declared.temporal]


def identifier(random, declared, serial):
    """An OID of the domain, or with None a plain TID. It differs for each serial number where the domain has room."""
    value = declared.value if declared else None
    if declared and declared.builtin == "UUIDOID":
        return str(uuid.UUID(int=random.getrandbits(128), version=4))
    if declared and declared.builtin == "STANDARDOID":
        return f"chgen000{serial:08}"
    if isinstance(value, types.NumericType):
        return str(int(value.min or 0) + serial)
    if isinstance(value, types.TextType) and value.max_length:
        return f"o{serial}"[-value.max_length :]
    return f"o{serial}"


def blackbox(random, declared):
    if declared.kind == "XML":
        return random.choice(FRAGMENTS)
    return base64.b64encode(random.randbytes(random.randint(1, 20))).decode()


def class_name(random, declared, schema):
    kind = "structure" if declared.structure else "class"
    classes = declared.restrictions or [cls for cls in schema.classes.values() if cls.kind == kind]
    return random.choice(classes).qualified_name


def attribute_name(random, declared, schema):
    wanted = tuple(type(restriction) for restriction in declared.restrictions) or types.Type
    names = [
        f"{cls.qualified_name}.{name}"
        for cls in schema.classes.values()
        for name, attribute in cls.attributes.items()
        if isinstance(attribute.type, wanted) and attribute.parent is cls and cls.model.name != "INTERLIS"
    ]
    return random.choice(names or ["INTERLIS.METAOBJECT.Name"])


def plain_value(random, attribute, schema, odd):
    """A valid value. With `odd`, it may have awkward characters or an unusual spelling."""
    declared = attribute.type
    if attribute.domain and attribute.domain.qualified_name == "INTERLIS.INTERLIS_1_DATE":
        return f"{random.randint(1990, 2030)}{random.randint(1, 12):02}{random.randint(1, 28):02}"
    makers = {
        types.TextType: lambda: text(random, declared, odd),
        types.NumericType: lambda: number(random, declared, odd),
        types.EnumType: lambda: random.choice(declared.values),
        types.BooleanType: lambda: random.choice(declared.values),
        types.FormattedType: lambda: formatted(random, declared),
        types.OidType: lambda: identifier(random, declared, random.randrange(100)),
        types.BlackboxType: lambda: blackbox(random, declared),
        types.ClassType: lambda: class_name(random, declared, schema),
        types.AttributePathType: lambda: attribute_name(random, declared, schema),
    }
    return makers[type(declared)]()


def wrong_value(declared):
    """A value that the type forbids, but that a transfer can hold. None if there is no simple one."""
    if isinstance(declared, types.NumericType) and declared.max is not None:
        return f"{abs(declared.max) * 2 + 10:f}"
    if isinstance(declared, types.EnumType):
        return "noSuchElement"
    if isinstance(declared, types.TextType) and declared.max_length and declared.max_length < 300:
        return "x" * (declared.max_length + 1)
    return None
