"""A streaming XML parser that hands over the header and each object as a small tree, with true line numbers.

The idea: the frame of a transfer is reported element by element, and only what the handler asks for whole is built
as a tree. So memory holds one object at a time.

It relies on expat, which counts only the input that it gets. The fast route keeps objects from it, and long
comments are cut by added text, so this module corrects expat's offsets, lines and columns by what was skipped or
added.
"""

from __future__ import annotations

import re
from typing import Literal, NamedTuple, Protocol
from xml.parsers import expat

from lbkconv.errors import LbkconvError
from lbkconv.text import Text

MOST_DEPTH = 200
MOST_VALUE = 64 << 20
"""Characters in one value."""
MOST_TAG = 64 << 20
"""Bytes in one tag or processing instruction. A BLACKBOX XML may hold a whole image in an XML attribute."""
MOST_ELEMENTS = 5_000_000
"""In one object: a line of over a million vertices."""
_LONG_COMMENT = 1 << 12
_COMMENT_SEAM = b"--><!--"
# Neither after a hyphen nor within a character.
_PLACE_TO_CUT = re.compile(rb"[^-](?=[^\x80-\xbf])")

MarkKind = Literal["comment", "instruction", "cdata", "doctype", "namespace"]
Prefixes = list[tuple[str | None, str]]
"""The namespace declarations in force, outermost first."""


class Node:
    """An XML element. Its name is "namespace local"."""

    __slots__ = ("attributes", "children", "line", "name", "tail", "text")

    def __init__(self, name: str, attributes: dict[str, str], line: int) -> None:
        self.name = name
        self.attributes = attributes
        self.line = line
        self.children: list[Node] = []
        self.text = ""
        """Before the first child."""
        self.tail = ""
        """After the end tag."""

    def all_text(self) -> str:
        """Its own text, without that of its children."""
        return self.text + "".join([child.tail for child in self.children])


class Mark(NamedTuple):
    """XML that leaves no trace in a tree's values. A "namespace" is an element that leaves the handler's `home`."""

    kind: MarkKind
    line: int
    path: tuple[Node, ...] = ()
    """The open elements of the tree, outermost first."""
    after_text: bool = False
    """A CDATA section is marked only after text."""


class Handler(Protocol):
    """What a NodeParser tells of the file. `depth` is 0 for the root element."""

    home: str
    """The namespace of all elements in the tree that was entered last; empty if they may have any."""

    def enter(self, node: Node, depth: int, prefixes: Prefixes) -> bool:
        """An element starts. True: report its children one by one. False: hand it over whole when it ends."""

    def whole(self, node: Node, depth: int, offset: int, marks: list[Mark]) -> None:
        """A tree has ended that started at the byte `offset`."""

    def outside(self, mark: Mark, depth: int) -> None:
        """A mark stands between the trees."""

    def leave(self, depth: int) -> None:
        """An element ends whose children were reported one by one."""

    def stray(self, text: str, line: int) -> None:
        """Text stands between the trees."""


class BrokenXml(Exception):
    """The XML is not well-formed at this place. `code` is expat's."""

    def __init__(self, code: int, line: int, column: int, offset: int) -> None:
        self.code = code
        self.line = line
        self.column = column
        self.offset = offset


class NodeParser:
    """Parses one file. Between two trees, the caller may `skip` input that it has read by other means."""

    def __init__(self, path: str, handler: Handler) -> None:
        self._path = path
        self._handler = handler
        self._stack: list[Node] = []
        """The open elements of the current tree."""
        self._pieces: list[str] = []
        """The text since the last tag."""
        self._marks: list[Mark] = []
        self._home = ""
        self._rest = b""
        """The unfinished tag or comment at the end of the input."""
        self._comment_start: tuple[int, int] | None = None
        """The line and column of a comment that has been cut."""
        self._tree_offset = 0
        self._elements = 0
        """The number of elements in the current tree."""
        self._fed = 0
        """The number of bytes that expat has got."""
        self._measured_at = 0
        self._skipped_bytes = 0
        self._skipped_lines = 0
        self._column_shift = (0, 0)
        """One of expat's lines, and what to add to its columns there."""
        self.depth = 0
        """The number of open elements outside the current tree."""
        self.spans_lines = False
        """Whether some object has ended on a later line than it started."""
        self.declared = False
        """Whether the file starts with an XML declaration."""
        self._in_cdata = False
        self._prefixes: Prefixes = []
        self._expat = parser = expat.ParserCreate("UTF-8", " ")
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._pieces.append
        parser.StartNamespaceDeclHandler = lambda prefix, uri: self._prefixes.append((prefix, uri))
        parser.EndNamespaceDeclHandler = self._end_prefix
        parser.StartCdataSectionHandler = parser.EndCdataSectionHandler = self._toggle_cdata
        parser.CommentHandler = lambda _: self._mark("comment")
        parser.ProcessingInstructionHandler = lambda *_: self._mark("instruction")
        parser.XmlDeclHandler = self._declaration
        parser.StartDoctypeDeclHandler = self._doctype
        # Newer versions of expat may put off parsing, but `at_rest` must know of all input so far.
        if hasattr(parser, "SetReparseDeferralEnabled"):
            parser.SetReparseDeferralEnabled(False)

    @property
    def line(self) -> int:
        return self._expat.CurrentLineNumber + self._skipped_lines

    @property
    def offset(self) -> int:
        """The number of bytes fed or skipped."""
        return self._fed + self._skipped_bytes

    @property
    def _unparsed(self) -> int:
        """The number of bytes at the end of the input that are no whole token yet."""
        # The parser's own count has only 32 bits on Windows, and is -1 before the first token.
        return (self._fed - self._expat.CurrentByteIndex) & 0xFFFFFFFF

    @property
    def at_rest(self) -> bool:
        """Whether the input so far ends between two trees, and not within a tag, comment or CDATA section."""
        return not (self._stack or self._unparsed or self._in_cdata)

    @property
    def open_element(self) -> Node | None:
        """The root of the tree that is being read."""
        return self._stack[0] if self._stack else None

    def is_all_quoted(self, data: bytes) -> bool:
        """Whether the next input lies within a comment, CDATA section or tag that is open now.

        Such input is best fed in one piece, because the parser reads an unfinished tag anew with each.
        """
        if self._in_cdata:
            return b"]]>" not in data
        if self._rest.startswith(b"<!--"):
            return b"-->" not in data
        return self._rest.startswith(b"<") and b">" not in data

    def feed(self, data: bytes, final: bool = False) -> None:
        """Parse the next input. `final` says that the file ends with it."""
        if not (data or final):
            return
        if len(self._rest) > _LONG_COMMENT and self._rest.startswith(b"<!--"):
            data = self._cut_comment(data)
        self._parse(data, final)
        if len(self._rest) <= len(data):
            self._comment_start = None
        if len(self._rest) > MOST_TAG:
            raise self._beyond(Text("a tag longer than {limit} MB", limit=MOST_TAG >> 20))
        # Measuring takes time where comments cut a value into millions of pieces, so it is done only now and then.
        if self._fed - self._measured_at > MOST_VALUE // 64:
            self._measured_at = self._fed
            if sum(map(len, self._pieces)) > MOST_VALUE:
                raise self._beyond(Text("a value longer than {limit} MB", limit=MOST_VALUE >> 20))

    def _cut_comment(self, data: bytes) -> bytes:
        """Ends the open comment early in `data` and starts another, so that the parser need not read it anew.

        The result is what remains of `data`.
        """
        cut = _PLACE_TO_CUT.search(data)
        if cut is None or b"--" in self._rest[4:] + data[: cut.end()]:
            return data
        if self._comment_start is None:
            self._comment_start = self._place(self._expat.CurrentLineNumber, self._expat.CurrentColumnNumber)
        self._parse(data[: cut.end()] + _COMMENT_SEAM, False)
        line = self._expat.CurrentLineNumber
        self._column_shift = (line, self._shift_on(line) - len(_COMMENT_SEAM))
        self._skipped_bytes -= len(_COMMENT_SEAM)
        return data[cut.end() :]

    def _place(self, line: int, column: int) -> tuple[int, int]:
        """The file's line and column for those that the parser has counted."""
        return line + self._skipped_lines, column + self._shift_on(line) + 1

    def _shift_on(self, line: int) -> int:
        """What to add to expat's columns on one of its lines."""
        shifted_line, shift = self._column_shift
        return shift if line == shifted_line else 0

    def _parse(self, data: bytes, final: bool) -> None:
        self._fed += len(data)
        try:
            self._expat.Parse(data, final)
        except expat.ExpatError as error:
            line, column = self._place(error.lineno, error.offset)
            if final and self._comment_start:
                line, column = self._comment_start
            raise BrokenXml(error.code, line, column, self.offset - self._unparsed) from None
        unparsed = self._unparsed
        if unparsed <= len(data):
            self._rest = data[len(data) - unparsed :]
        else:
            self._rest += data

    def skip(self, size: int, lines: int, last_line: int) -> None:
        """Pass over `size` bytes with that many line feeds, and `last_line` characters after the last one."""
        self._report_text()
        line = self._expat.CurrentLineNumber
        # After a skipped line feed, the file's columns start anew while expat's go on.
        shift = -self._expat.CurrentColumnNumber if lines else self._shift_on(line)
        self._column_shift = (line, shift + last_line)
        self._skipped_bytes += size
        self._skipped_lines += lines

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        # This runs for every element, so it spares the call of `self.line`.
        node = Node(name, attributes, self._expat.CurrentLineNumber + self._skipped_lines)
        stack = self._stack
        if stack:
            if self._pieces:
                self._store_text(stack[-1])
            stack[-1].children.append(node)
            stack.append(node)
            self._elements += 1
            if not name.startswith(self._home):
                self._mark_namespace()
            if len(stack) > MOST_DEPTH:
                raise self._beyond(Text("elements nested more than {limit} deep", limit=MOST_DEPTH))
            if self._elements > MOST_ELEMENTS:
                raise self._beyond(Text("an object of more than {limit} elements", limit=MOST_ELEMENTS))
            return
        self._report_text()
        self._tree_offset = self.offset - self._unparsed
        self._elements = 0
        if self._handler.enter(node, self.depth, self._prefixes):
            self.depth += 1
        else:
            stack.append(node)
            self._marks = []
            self._home = f"{self._handler.home} " if self._handler.home else ""

    def _mark_namespace(self) -> None:
        """Only the outermost of the elements in a foreign namespace is marked."""
        parent, node = self._stack[-2:]
        if node.name.rpartition(" ")[0] != parent.name.rpartition(" ")[0]:
            self._marks.append(Mark("namespace", node.line, tuple(self._stack)))

    def _mark(self, kind: MarkKind) -> None:
        """Of a series of one kind in one element, only the first is marked."""
        stack = self._stack
        marks = self._marks
        if not stack:
            self._handler.outside(Mark(kind, self.line), self.depth)
        elif not (marks and marks[-1].kind == kind and marks[-1].path[-1] is stack[-1]):
            marks.append(Mark(kind, self.line, tuple(stack), after_text=bool(self._pieces)))
            if len(marks) > MOST_ELEMENTS:
                raise self._beyond(Text("an object of more than {limit} elements", limit=MOST_ELEMENTS))

    def _end(self, _: str) -> None:
        stack = self._stack
        if not stack:
            self._report_text()
            self.depth -= 1
            self._handler.leave(self.depth)
            return
        node = stack.pop()
        if self._pieces:
            self._store_text(node)
        if not stack:
            self.spans_lines |= self.depth > 1 and self.line > node.line
            self._handler.whole(node, self.depth, self._tree_offset, self._marks)

    def _store_text(self, parent: Node) -> None:
        if parent.children:
            parent.children[-1].tail = "".join(self._pieces)
        else:
            parent.text = "".join(self._pieces)
        self._pieces.clear()

    def _report_text(self) -> None:
        """Tell the handler of the text since the last tag, unless it is only white space."""
        text = "".join(self._pieces).lstrip(" \t\n")
        self._pieces.clear()
        if text:
            self._handler.stray(text.rstrip(" \t\n"), self.line - text.count("\n"))

    def _declaration(self, *_: object) -> None:
        self.declared = True

    def _toggle_cdata(self) -> None:
        self._in_cdata = not self._in_cdata
        if self._in_cdata and self._pieces:
            self._mark("cdata")

    def _end_prefix(self, _: str | None) -> None:
        self._prefixes.pop()

    def _doctype(self, _: str, system: str | None, public: str | None, internal: int) -> None:
        if system or public or internal:
            raise LbkconvError(
                Text(
                    "{path}, line {line}: a transfer has no DTD and no entities of its own; remove the DOCTYPE.",
                    path=self._path,
                    line=self.line,
                )
            )
        self._mark("doctype")

    def _beyond(self, what: Text) -> LbkconvError:
        """The error for a file that exceeds one of the limits."""
        return LbkconvError(
            Text(
                "{path}, line {line}: beyond what lbkconv reads ({what}); check how the file was exported.",
                path=self._path,
                line=self.line,
                what=what,
            )
        )
