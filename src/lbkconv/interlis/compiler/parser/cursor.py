"""Moves over the tokens, reports faults, and finds the place to go on after one."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import NoReturn, TypeVar

from lbkconv.errors import LbkconvError
from lbkconv.findings import WARNING, Finding, Place, Rule
from lbkconv.interlis.compiler import rules
from lbkconv.interlis.compiler.lexer import END_OF_FILE, Tokens, is_string, unquote
from lbkconv.interlis.model.types import Cardinality
from lbkconv.text import Text, quote

T = TypeVar("T")

MOST_NESTING = 40
MOST_FAULTS = 200
_MOST_WORK = 2_000_000
_MOST_DIGITS = 400
_LONGEST_NAME = 255

_WORDS_23 = """ABSTRACT ACCORDING AGGREGATES AGGREGATION ALL AND ANY ANYCLASS ANYSTRUCTURE ARCS AREA AS ASSOCIATION AT
ATTRIBUTE ATTRIBUTES BAG BASE BASED BASKET BINARY BLACKBOX BOOLEAN BY CARDINALITY CIRCULAR CLASS CLOCKWISE CONSTRAINT
CONSTRAINTS CONTINUOUS CONTRACTED COORD COUNTERCLOCKWISE DEFINED DEPENDS DERIVED DIRECTED DOMAIN END ENUMTREEVAL ENUMVAL
EQUAL EXISTENCE EXTENDED EXTENDS EXTERNAL FINAL FIRST FORM FORMAT FROM FUNCTION GRAPHIC HALIGNMENT HIDING IMPORTS IN
INHERITANCE INSPECTION INTERLIS JOIN LAST LINE LIST LNBASE LOCAL MANDATORY METAOBJECT MODEL MTEXT NAME NO NOT NULL
NUMERIC OBJECT OBJECTS OF OID ON OR ORDERED OTHERS OVERLAPS PARAMETER PARENT PI POLYLINE PROJECTION REFERENCE REFSYSTEM
REQUIRED RESTRICTION ROTATION SET SIGN STRAIGHTS STRUCTURE SUBDIVISION SURFACE SYMBOLOGY TEXT THATAREA THIS THISAREA TO
TOPIC TRANSIENT TRANSLATION TYPE UNDEFINED UNION UNIQUE UNIT UNQUALIFIED URI VALIGNMENT VERSION VERTEX VIEW WHEN WHERE
WITH WITHOUT XML"""
_WORDS_24 = """CHARSET CONTEXT DATE DATETIME DEFERRED GENERIC GENERICS MULTIAREA MULTICOORD MULTIPOLYLINE MULTISURFACE
NOINCREMENTALTRANSFER REFSYS TIMEOFDAY XMLNS"""
RESERVED = {
    "2.3": frozenset(_WORDS_23.split()),
    "2.4": frozenset(_WORDS_23.split() + _WORDS_24.split()) - {"ATTRIBUTES"},
}


class Abandon(Exception):
    """The current definition cannot be read on. Its fault is already reported."""


class TooManyFaults(Exception):
    """So many faults are reported that reading the file on would help nobody."""


class Cursor:
    """A position in the tokens of a file, and the faults found so far.

    `at_…` looks at the current token, `accept…` takes it if it fits, and the other readers take it or fail.
    """

    def __init__(self, tokens: Tokens, index: int, version: str, findings: list[Finding]) -> None:
        self.tokens = tokens
        self.words = tokens.words
        self.index = index
        self.is_24 = version == "2.4"
        self.reserved = RESERVED[version]
        self.findings = findings
        self.formalities: list[Finding] = []
        """Faults that leave the meaning of the model clear. They fail `model check`, but do not stop its use."""
        self.warnings: list[Finding] = []
        self._depth = 0

    @property
    def word(self) -> str:
        return self.words[self.index]

    def peek(self, ahead: int = 1) -> str:
        return self.words[self.index + ahead]

    def first_ahead(self, words: tuple[str, ...], ahead: int) -> str:
        """Which of `words` comes first, looking from `ahead` tokens on. END_OF_FILE if none does."""
        while self.peek(ahead) not in words and self.peek(ahead) != END_OF_FILE:
            ahead += 1
        return self.peek(ahead)

    def take(self) -> str:
        """Return the current token and move on, but never past the end of the file."""
        word = self.words[self.index]
        if word != END_OF_FILE:
            self.index += 1
        return word

    def accept(self, word: str) -> bool:
        """Take the current token if it is `word`, and say whether it was."""
        if self.words[self.index] != word:
            return False
        self.index += 1
        return True

    def accept_any(self, *words: str) -> str | None:
        return self.take() if self.words[self.index] in words else None

    def expect(self, *words: str) -> None:
        """Take these tokens, one after the other."""
        for word in words:
            if self.words[self.index] != word:
                self.unexpected(quote(word))
            self.index += 1

    def one_of(self, *words: str) -> str:
        """Take the current token, which must be one of `words`."""
        return self.accept_any(*words) or self.unexpected(" | ".join(words))

    def at_name(self, ahead: int = 0) -> bool:
        word = self.words[self.index + ahead]
        return word[:1].isalpha() and word not in self.reserved and word.isascii()

    def name(self) -> str:
        if self.word in self.reserved:
            self.fail(rules.SYNTAX, Text("Expected a name, but {word} is a reserved word of INTERLIS.", word=self.word))
        if not self.at_name():
            self.unexpected(Text("a name"))
        if len(self.word) > _LONGEST_NAME:
            self.report(rules.SYNTAX, Text("A name has at most {limit} characters.", limit=_LONGEST_NAME))
        return self.take()

    def at_string(self) -> bool:
        return self.word[:1] == '"'

    def string(self) -> str:
        if not is_string(self.word):
            self.unexpected(Text("a text in double quotes"))
        if "\\" in self.word and "\\" in re.sub(r'\\(?:["\\]|u[0-9a-fA-F]{4})', "", self.word):
            self.formality(rules.SYNTAX, Text("A backslash in a text must be doubled."))
        return unquote(self.take())

    def explanation(self) -> str | None:
        """Read `// free text //`, if it follows."""
        if not self.word.startswith("//"):
            return None
        if len(self.word) < 4 or not self.word.endswith("//"):
            self.fail(rules.SYNTAX, Text("This explanation is never closed: end it with //."))
        return self.take()[2:-2]

    def at_number(self) -> bool:
        word = self.peek() if self.word in ("+", "-") else self.word
        return "0" <= word[:1] <= "9"

    def number_text(self) -> str:
        """Read a number with its sign, and return it as written."""
        if not self.at_number():
            self.unexpected(Text("a number"))
        sign = self.accept_any("+", "-") or ""
        text = sign + self.take()
        exponent = text.lower().partition("e")[2] or "0"
        if len(text) > _MOST_DIGITS or abs(int(exponent)) > _MOST_DIGITS:
            self.refuse(Text("a number is longer than {limit} digits", limit=_MOST_DIGITS))
        return text

    def number(self) -> Decimal:
        return Decimal(self.number_text())

    def count(self) -> int:
        """Read a whole number without a sign."""
        if not (self.word.isascii() and self.word.isdigit()):
            self.unexpected(Text("a whole number"))
        return int(self.number_text())

    def several(self, read: Callable[[], T], separator: str = ",") -> tuple[T, ...]:
        """Call `read` once, and again after each separator. Return all that it gave."""
        items = [read()]
        while self.accept(separator):
            items.append(read())
        return tuple(items)

    def properties(self, *allowed: str) -> set[str]:
        """Read a list such as `(ABSTRACT, EXTENDED)`, if one follows."""
        found: set[str] = set()
        if self.accept("("):
            found.update(self.several(lambda: self.one_of(*allowed)))
            self.expect(")")
        if "ABSTRACT" in found and "FINAL" in found:
            self.report(rules.DEFINITION, Text("ABSTRACT asks for an extension and FINAL forbids one: keep only one."))
        return found

    def cardinality(self) -> Cardinality | None:
        """Read `{*}`, `{1}`, `{0..5}` or `{1..*}`, if one follows."""
        start = self.index
        if not self.accept("{"):
            return None
        if self.accept("*"):
            self.expect("}")
            return Cardinality(0, None)
        low = self.count()
        high: int | None = low
        if self.accept(".."):
            high = None if self.accept("*") else self.count()
        self.expect("}")
        if high is not None and low > high:
            detail = Text("The minimum {low} is above the maximum {high}.", low=low, high=high)
            self.report(rules.DEFINITION, detail, start)
        return Cardinality(low, high)

    def report(self, rule: Rule, detail: Text, at: int | None = None) -> None:
        """Record a fault that makes the model unusable, at the token `at` or else the current one."""
        finding = self._finding(rule, detail, at)
        is_repeated = self.findings and _spot(self.findings[-1]) == _spot(finding)
        if not is_repeated:
            self.findings.append(finding)
        if len(self.findings) >= MOST_FAULTS:
            raise TooManyFaults

    def formality(self, rule: Rule, detail: Text, at: int | None = None) -> None:
        """Record a fault that leaves the meaning of the model clear."""
        if len(self.formalities) < MOST_FAULTS:
            self.formalities.append(self._finding(rule, detail, at))

    def warn(self, rule: Rule, detail: Text, at: int | None = None) -> None:
        """Record something that the manual forbids and ili2c accepts."""
        if len(self.warnings) < MOST_FAULTS:
            self.warnings.append(self._finding(rule, detail, at)._replace(severity=WARNING))

    def _finding(self, rule: Rule, detail: Text, at: int | None) -> Finding:
        line, column = self.tokens.place(self.index if at is None else at)
        return rule.at(Place(self.tokens.file, line, column=column), detail=detail)

    def fail(self, rule: Rule, detail: Text, at: int | None = None) -> NoReturn:
        """Report a fault and abandon the current definition."""
        self.report(rule, detail, at)
        raise Abandon

    def unexpected(self, expected: Text | str) -> NoReturn:
        """Fail because the current token is not what the grammar asks for."""
        word = self.word
        if word == "/*":
            detail = Text("This comment is never closed: end it, and each comment inside it, with */.")
        elif word[:1] == '"' and not is_string(word):
            detail = Text("This text is never closed: end it with a double quote.")
        elif word == END_OF_FILE:
            detail = Text("Expected {expected}, but the file ends here.", expected=expected)
        elif word.isalpha() and not word.isascii():
            detail = Text("{found} cannot stand in a name: use A to Z, digits and _ only.", found=quote(word))
        else:
            detail = Text("Expected {expected}, but found {found}.", expected=expected, found=quote(word))
        self.fail(rules.SYNTAX, detail)

    def needs_24(self, what: Text | str, at: int | None = None) -> None:
        """Record a formality if `what`, which came with INTERLIS 2.4, stands in a 2.3 file."""
        if not self.is_24:
            detail = Text("Only INTERLIS 2.4 has {what}; this file is INTERLIS 2.3.", what=what)
            self.formality(rules.SYNTAX, detail, at)

    def refuse(self, cause: Text) -> NoReturn:
        """Stop compiling, because the model passes one of our limits on time and memory."""
        line = self.tokens.place(self.index)[0]
        raise LbkconvError(
            Text(
                "{file}, line {line}, passes a limit for models: {cause}.",
                file=self.tokens.file,
                line=line,
                cause=cause,
            )
        )

    def spend(self, steps: int) -> None:
        """Count work that the length of the text does not bound, such as copying what is inherited."""
        self.tokens.work += steps
        if self.tokens.work > _MOST_WORK:
            self.refuse(Text("it inherits or looks up more than {limit} members", limit=_MOST_WORK))

    @contextmanager
    def nested(self) -> Iterator[None]:
        """Count one level of brackets, so that no model can exhaust Python's stack."""
        if self._depth >= MOST_NESTING:
            self.refuse(Text("brackets nest more than {limit} deep", limit=MOST_NESTING))
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1

    def skip_statement(self, start: int) -> None:
        """Go on after the semicolon that ends the statement begun at `start`, or at an END before it."""
        open_brackets = 0
        index = start
        while self.words[index] != END_OF_FILE:
            word = self.words[index]
            # "END:" is an attribute with a forbidden name, and ends nothing.
            if index > start and word == "END" and self.words[index + 1] != ":":
                break
            index += 1
            if word == "(":
                open_brackets += 1
            elif word == ")":
                open_brackets -= 1
            elif word == ";" and open_brackets <= 0:
                break
        self.index = index

    def skip_block(self, start: int, name: str | None = None) -> None:
        """Go on after the next END, or after the END of `name`."""
        index = start
        while self.words[index] != END_OF_FILE:
            if self.words[index] == "END" and name in (None, self.words[index + 1]):
                self.skip_statement(index)
                return
            index += 1
        self.index = index


def _spot(finding: Finding) -> tuple[object, ...]:
    return finding.rule, finding.file, finding.line, finding.column
