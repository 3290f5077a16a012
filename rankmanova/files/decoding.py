"""From a file's bytes to text."""

import codecs
import io
import re
from collections.abc import Sequence
from typing import NamedTuple

from rankmanova.errors import InputError
from rankmanova.names import key

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949", "cp950")
_HEAD = 2**16
_BINARY = re.compile(rb"[\x01-\x08\x0e-\x19]")
_MIXED = "rankmanova-cp1252"


class Text(NamedTuple):
    """UTF-8, whatever the file had; and the code page, if that had to be guessed."""

    content: bytes
    guess: str | None = None

    def lines(self) -> io.TextIOWrapper:
        """With their line ends, of any of the three kinds."""
        return io.TextIOWrapper(io.BytesIO(self.content), "utf-8-sig", newline="")


def decode(content: bytes, encoding: str | None, columns: Sequence[str]) -> Text:
    """A byte-order mark decides; else UTF-8; else the first code page that spells the wanted columns."""
    if encoding := encoding or _marked_encoding(content[:_HEAD]):
        if (recoded := _as_utf8(content, encoding)) is None:
            raise InputError(
                f"It is not valid {encoding}. Name its encoding (--encoding), or save it again as UTF-8."
            )
        return Text(recoded)
    head = content[:_HEAD]
    if len(_BINARY.findall(head)) > len(head) / 100:
        raise InputError("It is not a text file, nor of a format that can be read. Save it as CSV or xlsx.")
    if content.isascii() or _as_utf8(content, "utf-8"):
        return Text(content)
    for page in _CODE_PAGES:
        spelt = key(head.decode(page, "replace"))
        if all(key(name) in spelt for name in columns):
            if page == "cp1252":
                break
            if recoded := _as_utf8(content, page):
                return Text(recoded, page)
    return Text(content.decode("utf-8", _MIXED).encode(), "cp1252")


def require_encoding(encoding: str) -> None:
    try:
        "".encode(encoding)
    except (LookupError, TypeError, ValueError):
        raise InputError(f"The encoding {encoding!r} is unknown. Name one such as utf-8 or cp1252.") from None


def _marked_encoding(head: bytes) -> str | None:
    """Without a mark, UTF-16 shows in the zeros of every other byte."""
    for mark, marked in _MARKS:
        if head.startswith(mark):
            return marked
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _as_utf8(content: bytes, encoding: str) -> bytes | None:
    try:
        return content.decode(encoding).encode()
    except UnicodeError:
        return None


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    """Files edited on two systems mix UTF-8 with cp1252; a label must not split into two groups over that."""
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or f"\\x{byte.hex()}", error.start + 1


codecs.register_error(_MIXED, _as_cp1252)
