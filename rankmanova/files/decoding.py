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
    """Bytes whose encoding is settled. They are decoded as they are read, so no second copy is kept."""

    content: bytes
    encoding: str
    guessed: bool = False

    def lines(self) -> io.TextIOWrapper:
        """With their line ends, of any of the three kinds."""
        encoding, errors = (
            ("utf-8-sig", _MIXED) if self.encoding == "cp1252" and self.guessed else (self.encoding, "strict")
        )
        return io.TextIOWrapper(io.BytesIO(self.content), encoding, errors, newline="")


def decode(content: bytes, encoding: str | None, columns: Sequence[str]) -> Text:
    """A byte-order mark decides; else UTF-8; else the first code page that spells the wanted columns."""
    if encoding is not None:
        return _checked(content, encoding)
    for mark, marked in _MARKS:
        if content.startswith(mark):
            return _checked(content, marked)
    head = content[:_HEAD]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return _checked(content, "utf-16-be" if even > odd else "utf-16-le")
    if len(_BINARY.findall(head)) > len(head) / 100:
        raise InputError(
            "It is not a text file. Save it as CSV or xlsx, or give it the extension of its format."
        )
    if _decodes(content, "utf-8"):
        return Text(content, "utf-8-sig")
    for page in _CODE_PAGES:
        spelt = key(head.decode(page, "replace"))
        if all(key(name) in spelt for name in columns) and (page == "cp1252" or _decodes(content, page)):
            return Text(content, page, guessed=True)
    return Text(content, "cp1252", guessed=True)


def _checked(content: bytes, encoding: str) -> Text:
    try:
        if _decodes(content, encoding):
            return Text(content, "utf-8-sig" if codecs.lookup(encoding).name == "utf-8" else encoding)
    except LookupError:
        raise InputError(f"The encoding {encoding!r} is unknown. Name one such as utf-8 or cp1252.") from None
    raise InputError(
        f"It is not valid {encoding}. Name its encoding (--encoding), or save it again as UTF-8."
    )


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    """Files edited on two systems mix UTF-8 with cp1252; a label must not split into two groups over that."""
    assert isinstance(error, UnicodeDecodeError)
    byte = error.object[error.start : error.start + 1]
    return byte.decode("cp1252", "ignore") or f"\\x{byte.hex()}", error.start + 1


codecs.register_error(_MIXED, _as_cp1252)
