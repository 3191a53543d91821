"""The German and French catalogues.

People edit the .po files, one per language and part of the program. Parsing those takes longer than a small check, so
they are compiled into one .mo file per language: by the build for a wheel, and here for a checkout that has changed.
The build runs this file by itself, so it imports nothing from lbkconv.
"""

from __future__ import annotations

import gettext
import io
import os
from contextlib import suppress
from functools import cache
from pathlib import Path

FOLDER = Path(__file__).parent
# Babel would give French a third form, for millions, which no message needs.
PLURAL_FORMS = {"de": "nplurals=2; plural=(n != 1);", "fr": "nplurals=2; plural=(n > 1);"}
TRANSLATED = tuple(PLURAL_FORMS)


def po_files(lang: str) -> list[Path]:
    """The sources of a language's catalogue. A wheel has none."""
    return sorted((FOLDER / lang).glob("*.po"))


def mo_file(lang: str) -> Path:
    return FOLDER / f"{lang}.mo"


@cache
def catalogue(lang: str) -> gettext.NullTranslations:
    """A language's translations. For English, each template stands for itself."""
    if lang not in TRANSLATED:
        return gettext.NullTranslations()
    compiled = mo_file(lang).read_bytes() if _is_up_to_date(lang) else compile_catalogue(lang)
    return gettext.GNUTranslations(io.BytesIO(compiled))


def compile_catalogue(lang: str) -> bytes:
    """Join a language's .po files, and store the result for the next run where the folder allows it."""
    from babel.messages import Catalog, mofile, pofile

    joined = Catalog(locale=lang)
    joined.mime_headers = [("Plural-Forms", PLURAL_FORMS[lang])]
    for path in po_files(lang):
        with path.open("rb") as source:
            for message in pofile.read_po(source):
                if message.id:  # the entry without one is the file's header
                    joined[message.id] = message
    compiled = io.BytesIO()
    mofile.write_mo(compiled, joined)
    with suppress(OSError):
        # Another process may be reading the file.
        scratch = FOLDER / f"{lang}.{os.getpid()}.mo"
        scratch.write_bytes(compiled.getvalue())
        scratch.replace(mo_file(lang))
    return compiled.getvalue()


def _is_up_to_date(lang: str) -> bool:
    if not mo_file(lang).is_file():
        return False
    compiled_at = mo_file(lang).stat().st_mtime
    return all(path.stat().st_mtime <= compiled_at for path in po_files(lang))
