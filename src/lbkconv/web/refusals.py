"""The answer to a request that is not served, in the language that the request names."""

from __future__ import annotations

from starlette.requests import HTTPConnection
from starlette.responses import JSONResponse

from lbkconv.errors import LbkconvError
from lbkconv.text import LANGUAGES, Text

_RETRY_SECONDS = 10


class Refusal(LbkconvError):
    """A request is not served. `code` is for programs."""

    def __init__(self, status: int, code: str, text: Text | str) -> None:
        super().__init__(text)
        self.status = status
        self.code = code

    def answer(self, request: HTTPConnection) -> JSONResponse:
        error = {"code": self.code, "message": self.render(language_of(request))}
        headers = {"Retry-After": str(_RETRY_SECONDS)} if self.status == 503 else None
        return JSONResponse({"error": error}, status_code=self.status, headers=headers)


def malformed(text: Text) -> Refusal:
    return Refusal(400, "bad-request", text)


def not_found() -> Refusal:
    return Refusal(404, "not-found", Text("There is nothing at this address. Results are deleted after a while."))


def language_of(request: HTTPConnection) -> str:
    """The language of `?lang=`, else the first of Accept-Language that lbkconv speaks, else English."""
    wishes = [request.query_params.get("lang", ""), *request.headers.get("accept-language", "").split(",")]
    for wish in wishes:
        code = wish.strip()[:2].lower()
        if code in LANGUAGES:
            return code
    return "en"
