"""The requests that the server answers. Only `POST api/validate` is a promise; the others serve our own page.

Every address is relative to the page, so a proxy may add a prefix. Each request takes `?lang=en|de|fr`, else goes by
Accept-Language. A job's answer can be asked for again in another language.

    GET  ./ and static/NAME     index.html and the other files of `static/`
    GET  api/info               {version, lang, can_quit, has_qgis_plugin, repository, limits: {upload_bytes, files,
                                seconds, keep_seconds}}. An open page asks each minute: `lbkconv-app` ends when idle.
    GET  api/words              the page's words in each language
    POST api/quit               stops the server, if `can_quit`
    GET  api/qgis-plugin        the plug-in's ZIP, if `has_qgis_plugin`
    POST api/validate           an upload; waits, and answers 200 with the JSON report, valid or not

An **upload** is multipart, with parts named `file`. A part's file name may be a path within a dropped folder. Models,
catalogues and a mapping are recognised among the files. These requests start a job, and answer 202 with the JOB:

    POST api/check              an upload, or `?example=valid` or `?example=faulty`        -> CHECKED
    POST api/import             an upload of tables, or `?example=office`                  -> DRAFT

These take a JSON object, and start a new job on what a finished one has: the upload, or the file that it wrote.

    POST api/jobs/ID/check         {}                                                      -> CHECKED
    POST api/jobs/ID/fix           {unsafe: false}                                         -> MENDED
    POST api/jobs/ID/convert       {to: one of `conversions`, department: "033"}           -> WRITTEN
                                   With {valid: false}, the check's verdict, the answer has `valid` and `verdict` too.
    POST api/jobs/ID/import        {mapping}: the draft again, with the gaps that remain   -> DRAFT
                                   With {guess: true}, it guesses the columns of each table that has only a class.
    POST api/jobs/ID/build         {mapping}: writes the XTF if it is valid                -> BUILT
    POST api/jobs/ID/fetch-models  {}: does the job again, with models from `repository`   -> as that job

    GET    api/jobs/ID                  the JOB; poll it
    DELETE api/jobs/ID                  cancels it and deletes its files; 204
    GET    api/jobs/ID/files/NAME       a DOWNLOAD
    GET    api/jobs/ID/reports/FORMAT   a report of a CHECKED or MENDED job, as a download; it may take as long as the
                                        check. `html?inline=1` is for a frame, and is ready in the job's language.

The answers:

    JOB       {id, kind, state: "queued" | "running" | "done" | "failed", ahead: jobs that wait before it,
               progress: 0 to 1, or null if unknown, result: null or as below, error: null or ERROR}
    ERROR     {code, message}. A refused request answers {error: ERROR}: 400 bad-request, 403 forbidden, 404 not-found,
              409 not-ready, 413 too-large, 503 busy. A job fails with missing-model (offer fetch-models),
              could-not-run, time-limit, memory-limit or crashed; a request that waits for it then answers 422, or
              500 for the last.
    CHECKED   {name, valid, verdict: a sentence, counts: {error, warning, note}, files: [name], catalogs: [name],
               notes: [sentence], mendable: {safe, unsafe}, missing_model: true if one of several deliveries lacks it,
               conversions: those of "covadis", "gpkg", "xtf", "LV95", "LV03" that suit the data,
               objects, not_checked: both counts, report_url: for the frame, reports: [{format, url}]}
    MENDED    CHECKED of the mended file, and {download: DOWNLOAD, change_count, changes: the first 1000 of {rule, file,
               line, tid, class_name, attribute, before, after, safe, remark}}
    WRITTEN   {download: DOWNLOAD, or null if errors stood in the way, notes: [sentence], counts,
               finding_count, findings: the first 200 of {rule, severity, message, file, line, tid, class_name,
               attribute}, errors first}
    BUILT     WRITTEN, and {valid, verdict, mapping_download: DOWNLOAD of the TOML}. Its `check` gives the map.
    DOWNLOAD  {name, size, url}. A folder comes as a ZIP.
    DRAFT     {mapping: as in a mapping file: {version, model, table: [{source, layer, class, columns: {attribute:
                 column or [columns]}, values: {attribute: value}, codes: {attribute: {spelling: code}}}]},
               guesses: for each table, [the attributes whose column was guessed, and "class" if that was],
               sources: [{source, layer, rows, has_geometry, columns: [{name, samples: [text]}]}],
               classes: [{name, attributes: [{name, mandatory, kind: "value" | "code" | "role" | "point" | "geometry",
                 description, choices: [{value, label}], target: a role's class}]}],
               gaps: [{table: its index in the mapping or null, attribute: or null, message, spellings: [those of the
                 table that are no code]}],
               notes: [sentence]}
"""

from __future__ import annotations

import asyncio
import json
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from starlette.background import BackgroundTask
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import BaseRoute, Mount, Route
from starlette.staticfiles import StaticFiles

from lbkconv.api.qgis_plugin import write_qgis_plugin
from lbkconv.text import Text
from lbkconv.version import __version__
from lbkconv.web import examples
from lbkconv.web.jobs import Job, Jobs
from lbkconv.web.orders import REPORT_FILES, Order
from lbkconv.web.refusals import Refusal, language_of, malformed, not_found
from lbkconv.web.uploads import read_body, receive_files
from lbkconv.web.words import page_words

_STATIC = Path(__file__).with_name("static")
_MOST_JSON_BYTES = 4 << 20
_FOLLOW_UPS = ("check", "fix", "convert", "import", "build")


class Routes:
    """The handlers. `stop` ends the server. It is given only if the server is one person's, on their own computer."""

    def __init__(self, jobs: Jobs, stop: Callable[[], None] | None) -> None:
        self._jobs = jobs
        self._settings = jobs.settings
        self._stop = stop
        self._is_personal = stop is not None

    def table(self) -> list[BaseRoute]:
        return [
            Route("/", self.page),
            Mount("/static", StaticFiles(directory=_STATIC, check_dir=False)),
            Route("/api/info", self.info),
            Route("/api/words", self.words),
            Route("/api/quit", self.quit, methods=["POST"]),
            Route("/api/qgis-plugin", self.qgis_plugin),
            Route("/api/validate", self.validate, methods=["POST"]),
            Route("/api/check", self.check, methods=["POST"]),
            Route("/api/import", self.import_tables, methods=["POST"]),
            Route("/api/jobs/{id}", self.status),
            Route("/api/jobs/{id}", self.delete, methods=["DELETE"]),
            Route("/api/jobs/{id}/fetch-models", self.fetch_models, methods=["POST"]),
            Route("/api/jobs/{id}/{kind}", self.follow_up, methods=["POST"]),
            Route("/api/jobs/{id}/files/{name}", self.download),
            Route("/api/jobs/{id}/reports/{format}", self.report),
        ]

    async def page(self, request: Request) -> Response:
        return FileResponse(_STATIC / "index.html")

    async def info(self, request: Request) -> Response:
        limits = self._settings.limits
        answer = {
            "version": __version__,
            "lang": language_of(request),
            "can_quit": self._is_personal,
            "has_qgis_plugin": self._is_personal,
            "repository": self._settings.repository,
            "limits": {
                "upload_bytes": limits.upload_bytes,
                "files": limits.files,
                "seconds": limits.seconds,
                "keep_seconds": limits.keep_seconds,
            },
        }
        return JSONResponse(answer)

    async def words(self, request: Request) -> Response:
        return JSONResponse(page_words())

    async def quit(self, request: Request) -> Response:
        if self._stop is None:
            raise not_found()
        self._stop()
        return Response(status_code=204)

    def qgis_plugin(self, request: Request) -> Response:
        # The plug-in runs this very installation, which is of no use on another computer.
        if not self._is_personal:
            raise not_found()
        with TemporaryDirectory() as folder:
            file = Path(folder, "lbkconv.zip")
            write_qgis_plugin(file)
            headers = {"Content-Disposition": f'attachment; filename="{file.name}"'}
            return Response(file.read_bytes(), media_type="application/zip", headers=headers)

    async def validate(self, request: Request) -> Response:
        job = await self._start_with_upload(request, "validate")
        try:
            await _finished(job, request)
        except Refusal:
            await run_in_threadpool(self._jobs.delete, job)
            raise
        file = job.folder.report("json", job.order.lang)
        return FileResponse(file, media_type="application/json", background=BackgroundTask(self._jobs.delete, job))

    async def check(self, request: Request) -> Response:
        return self._accepted(await self._start_with_upload(request, "check"), request)

    async def import_tables(self, request: Request) -> Response:
        return self._accepted(await self._start_with_upload(request, "import"), request)

    async def status(self, request: Request) -> Response:
        return JSONResponse(self._jobs.describe(self._job(request), language_of(request)))

    async def delete(self, request: Request) -> Response:
        await run_in_threadpool(self._jobs.delete, self._job(request))
        return Response(status_code=204)

    async def follow_up(self, request: Request) -> Response:
        earlier = self._job(request)
        kind = request.path_params["kind"]
        if kind not in _FOLLOW_UPS:
            raise not_found()
        options = await _json_object(request)
        order = earlier.next_order(kind, language_of(request), options)
        return self._accepted(await run_in_threadpool(self._jobs.follow, earlier, order), request)

    async def fetch_models(self, request: Request) -> Response:
        earlier = self._job(request)
        order = replace(earlier.order, lang=language_of(request), may_fetch=True)
        return self._accepted(await run_in_threadpool(self._jobs.follow, earlier, order), request)

    async def download(self, request: Request) -> Response:
        job = self._job(request)
        if job.state == "done":
            # The name is looked up, and never joined to a path.
            for file in job.folder.downloads.iterdir():
                if file.name == request.path_params["name"]:
                    return FileResponse(file, filename=file.name, media_type="application/octet-stream")
        raise not_found()

    async def report(self, request: Request) -> Response:
        job = self._job(request)
        format = request.path_params["format"]
        if format not in REPORT_FILES or job.order.kind not in ("check", "fix"):
            raise not_found()
        lang = language_of(request)
        file = job.folder.report(format, lang)
        if job.state != "done" or not file.exists():
            await self._write_report(job, format, request)
        if format == "html" and request.query_params.get("inline"):
            # The report carries its own, stricter policy, which names its script and style.
            policy = {"Content-Security-Policy": "frame-ancestors 'self'"}
            return FileResponse(file, media_type="text/html", headers=policy)
        return FileResponse(file, filename=REPORT_FILES[format], media_type="application/octet-stream")

    async def _write_report(self, job: Job, format: str, request: Request) -> None:
        """Check the job's delivery again, and put the report among the job's."""
        lang = language_of(request)
        order = job.next_order("report", lang, {"format": format})
        writer = await run_in_threadpool(self._jobs.follow, job, order)
        try:
            await _finished(writer, request)
            if not job.folder.report(format, lang).exists():
                writer.folder.report(format, lang).replace(job.folder.report(format, lang))
        except FileNotFoundError:
            raise not_found() from None  # the job was deleted meanwhile
        finally:
            await run_in_threadpool(self._jobs.delete, writer)

    async def _start_with_upload(self, request: Request, kind: str) -> Job:
        # The place in the queue is taken first, so that no upload is stored in vain.
        job = await run_in_threadpool(self._jobs.reserve, Order(kind, language_of(request)))
        try:
            example = request.query_params.get("example")
            if example is None:
                names = await receive_files(request, job.folder.files, self._settings.limits)
            else:
                names = examples.copy(example, job.folder.files)
        except BaseException:
            self._jobs.delete(job)
            raise
        job.order = replace(job.order, upload=names)
        self._jobs.start(job)
        return job

    def _job(self, request: Request) -> Job:
        return self._jobs.get(request.path_params["id"])

    def _accepted(self, job: Job, request: Request) -> Response:
        return JSONResponse(self._jobs.describe(job, language_of(request)), status_code=202)


async def _finished(job: Job, request: Request) -> None:
    """Wait until the job is done. Raises Refusal if it fails, or if nobody waits for the answer any more."""
    while job.state in ("queued", "running"):
        if await request.is_disconnected():
            raise not_found()
        await asyncio.sleep(0.05)
    error = job.error(language_of(request))
    if error:
        raise Refusal(500 if error["code"] == "crashed" else 422, error["code"], error["message"])


async def _json_object(request: Request) -> dict[str, Any]:
    body = await read_body(request, _MOST_JSON_BYTES)
    try:
        options = json.loads(body or b"{}")
    except (ValueError, RecursionError):
        options = None
    if not isinstance(options, dict):
        raise malformed(Text("The request must be a JSON object."))
    return options
