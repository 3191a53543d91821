"""The error for "could not run". Faulty data is a finding, never an exception."""

from __future__ import annotations

from lbkconv.text import Text


class LbkconvError(Exception):
    """The job could not run. The message is one plain sentence with the cause and the fix."""

    def __init__(self, text: Text | str) -> None:
        super().__init__(text)
        self.text = text

    def render(self, lang: str = "en") -> str:
        return self.text if isinstance(self.text, str) else self.text.render(lang)
