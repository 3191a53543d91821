"""Does the job in the folder that the argument names, and leaves its outcome there in every language."""

from __future__ import annotations

import gc
import json
import os
import sys
import traceback
import warnings
from pathlib import Path
from pkgutil import resolve_name
from typing import SupportsInt

from lbkconv.errors import LbkconvError
from lbkconv.interlis.compiler.library import ModelNotFound
from lbkconv.text import LANGUAGES, Text, reword
from lbkconv.web.orders import JobFolder
from lbkconv.web.worker.confinement import confine
from lbkconv.web.worker.wording import PAGE_WORDING
from lbkconv.web.worker.workplace import Answer, Workplace

_KINDS = {
    "validate": "checking:validate",
    "check": "checking:check",
    "report": "checking:write_report",
    "fix": "mending:mend",
    "convert": "converting:convert_delivery",
    "import": "importing:draft_mapping",
    "build": "importing:build",
}
"""The function for each kind of job. Only the one that is needed is imported, because every job pays for that."""


def main() -> None:
    gc.set_threshold(200_000, 20, 100)  # tables hold no cycles worth collecting
    folder = JobFolder(Path(sys.argv[1]))
    order, settings = folder.read_order()
    confine(folder, order, settings)
    os.chdir(folder.files)
    work = Workplace(folder, order, settings, job_id=os.environ["LBKCONV_JOB"])
    warnings.showwarning = work.note_warning
    if order.kind != "validate":  # a script gets the command's report, word for word
        reword(PAGE_WORDING)
    outcome = _outcome(work)
    for lang in LANGUAGES:
        folder.outcome(lang).write_text(_as_json(outcome, lang, folder), encoding="utf-8")
    os._exit(0)  # taking a large dataset apart would only keep the user waiting


def _outcome(work: Workplace) -> Answer:
    try:
        do_job = resolve_name(f"{__package__}.{_KINDS[work.order.kind]}")
        return {"result": do_job(work)}
    except ModelNotFound as error:
        return _failure("missing-model", _missing_model(work, error))
    except LbkconvError as error:
        return _failure("could-not-run", error.text)
    except MemoryError:
        limit = work.settings.limits.memory_bytes >> 20
        text = Text("The job needs more than {limit} MB of memory: use the command line.", limit=limit)
        return _failure("memory-limit", text)
    except Exception as error:
        traceback.print_exc()
        return _failure("crashed", Text("Internal error ({kind}). Please report it.", kind=type(error).__name__))


def _missing_model(work: Workplace, error: ModelNotFound) -> Text | str:
    """The error in words that suit the page: the library's own point to an option of the command line."""
    if not isinstance(error.text, Text):
        return error.text
    name = error.text.values["name"]
    hint = error.text.values["hint"]
    for note in work.notes:
        hint = Text("{remarked} {hint}", remarked=hint, hint=note)
    if work.order.may_fetch:
        return Text(
            "The model {name} was not found at {url} either: add its .ili file to the data. {hint}",
            name=name,
            url=work.settings.repository,
            hint=hint,
        )
    return Text("The model {name} is missing: add its .ili file to the data. {hint}", name=name, hint=hint)


def _failure(code: str, message: Text | str) -> Answer:
    return {"error": {"code": code, "message": message}}


def _as_json(outcome: Answer, lang: str, folder: JobFolder) -> str:
    def render(text: Text | SupportsInt) -> str | int:
        if not isinstance(text, Text):
            return int(text)  # one of numpy's integers
        # A few messages give a full path, of which the user knows only the end.
        return text.render(lang).replace(f"{folder.files}{os.sep}", "").replace(f"{folder.root}{os.sep}", "")

    encoded = json.dumps(outcome, default=render, ensure_ascii=False)
    return encoded.encode("utf-8", "replace").decode()  # half a surrogate pair cannot be sent


if __name__ == "__main__":
    main()
