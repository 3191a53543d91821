"""Keeps the .po files in step with the source: `python -m tests.translations`.

It adds an empty entry for each new template, drops the entries that no code uses, and lists those to translate.
"""

import ast
import io
from importlib import import_module
from pathlib import Path
from string import Formatter

from babel.messages import Catalog, pofile

import lbkconv
from lbkconv import locales
from lbkconv.files import shipped
from lbkconv.findings import RULES

PACKAGE = Path(lbkconv.__file__).parent
PLUGIN = shipped("qgis")
RULE_TEXTS = ("title", "message", "explanation", "fix")
# Each folder in these has a .po file of its own.
_LARGE_PACKAGES = ("formats", "interlis", "standards", "tasks")
# Babel's own header has dates and a version, which would change with every run.
_HEADER = """\
# lbkconv's messages, model-written. `python -m tests.translations` renews the list.
msgid ""
msgstr ""
"Language: {lang}\\n"
"Plural-Forms: {plural_forms}\\n"
"Content-Type: text/plain; charset=utf-8\\n"

"""


def _modules():
    for path in sorted(PACKAGE.rglob("*.py")):
        yield path.relative_to(PACKAGE), ast.parse(path.read_text(encoding="utf-8"))


def _calls(tree, *names):
    return [node for node in ast.walk(tree) if isinstance(node, ast.Call) and getattr(node.func, "id", "") in names]


def _literals(node):
    if isinstance(node, ast.IfExp):
        return _literals(node.body) + _literals(node.orelse)
    return [node.value] if isinstance(node, ast.Constant) and isinstance(node.value, str) else []


def _templates_of(call):
    """The templates in a call of Text, Plural or Rule. One with a plural is a pair."""
    if call.func.id == "Text":
        return _literals(call.args[0])
    if call.func.id == "Plural":
        return list(zip(_literals(call.args[0]), _literals(call.args[1]), strict=True))
    rule = RULES[ast.literal_eval(call.args[0] if call.args else call.keywords[0].value)]
    message = (rule.message, rule.plural) if rule.plural else rule.message
    return [rule.title, message, rule.explanation, rule.fix]


def forms(entry):
    """A template or a translation as a tuple, whether or not it has a plural."""
    return (entry,) if isinstance(entry, str) else tuple(entry)


def _has_words(template):
    literals = [piece[0] for piece in Formatter().parse(forms(template)[-1])]
    return any(character.isalpha() for character in "".join(literals))


def _area(module):
    """The name of the .po file for a module."""
    folders = module.parts[:-1]
    if not folders:
        return "core"
    return "-".join(folders[:2]) if folders[0] in _LARGE_PACKAGES else folders[0]


def templates():
    """Each template that has words, with the area in which it first stands."""
    found = {}
    for module, tree in _modules():
        if _calls(tree, "Rule"):
            import_module(".".join(("lbkconv", *module.with_suffix("").parts)).removesuffix(".__init__"))
        for call in _calls(tree, "Text", "Plural", "Rule"):
            for template in filter(_has_words, _templates_of(call)):
                found.setdefault(template, _area(module))
    for path in sorted(PLUGIN.rglob("*.py")):
        for call in _calls(ast.parse(path.read_text(encoding="utf-8")), "tr"):
            found.setdefault(ast.literal_eval(call.args[0]), "qgis")
    return found


def hidden_templates():
    """The calls of Text or Plural whose template is neither a literal nor one of a rule's."""
    hidden = []
    for module, tree in _modules():
        for call in _calls(tree, "Text", "Plural"):
            template = call.args[0]
            if not _literals(template) and getattr(template, "attr", "") not in RULE_TEXTS:
                hidden.append(f"{module}:{call.lineno}")
    return hidden


def placeholders(template):
    return {(name, spec) for _, name, spec, _ in Formatter().parse(template) if name is not None}


def stored(lang):
    """The translation of each template, as the .po files have it."""
    found = {}
    for path in locales.po_files(lang):
        with path.open("rb") as source:
            for message in pofile.read_po(source, abort_invalid=True):
                if message.id and (message.id not in found or all(forms(message.string))):
                    found[message.id] = message.string
    return found


def po_text(lang, translations):
    """A .po file, sorted and without line numbers, so that it changes only where a text does."""
    catalog = Catalog()
    for template, translation in translations.items():
        catalog.add(template, translation).flags.clear()
    entries = io.BytesIO()
    pofile.write_po(entries, catalog, width=120, omit_header=True, sort_output=True)
    header = _HEADER.format(lang=lang, plural_forms=locales.PLURAL_FORMS[lang])
    return header + entries.getvalue().decode("utf-8").rstrip() + "\n"


def update(lang, areas, known):
    """Write the .po files for the templates in `areas`, with the translations that are `known`."""
    files = {path: {} for path in locales.po_files(lang)}
    for template, area in areas.items():
        empty = "" if isinstance(template, str) else ("", "")
        files.setdefault(locales.FOLDER / lang / f"{area}.po", {})[template] = known.get(template, empty)
    for path, translations in files.items():
        if translations:
            path.write_text(po_text(lang, translations), encoding="utf-8", newline="\n")
        else:
            path.unlink()


def untranslated(areas, known):
    return [template for template in areas if not all(forms(known.get(template, "")))]


if __name__ == "__main__":
    areas = templates()
    for lang in locales.TRANSLATED:
        known = stored(lang)
        update(lang, areas, known)
        for template in untranslated(areas, known):
            print(f"{lang}/{areas[template]}.po: {template!r}")
