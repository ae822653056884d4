"""The one place where a user's file becomes text."""

import codecs
import re
import stat
from pathlib import Path

from ovend.errors import FileError

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),  # first: it starts with the UTF-16 mark
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
# Bytes that are not UTF-8, as `surrogateescape` leaves them. Western words have few in a row.
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")
_WORD_OF_STRAY_BYTES = re.compile("[\udcb0-\udcff]{4}")


def read_text(path: Path, max_bytes: int, *, comment: str | None = None, torn: bool = False) -> str:
    return decode_text(read_bytes(path, max_bytes), path, max_bytes, comment=comment, torn=torn)


def read_bytes(path: Path, max_bytes: int) -> bytes:
    """Read no more than it takes to tell that the file is over the limit."""
    try:
        # Opening a FIFO or a device could block for ever.
        if not stat.S_ISREG(path.stat().st_mode):
            raise FileError(f"{path}: is not a file")
        with path.open("rb") as file:
            return file.read(max_bytes + 1)
    except OSError as error:
        raise FileError(f"{path}: cannot be read: {error.strerror}") from None


def decode_text(
    data: bytes, path: Path, max_bytes: int, *, comment: str | None = None, torn: bool = False
) -> str:
    """Return the text with plain newlines, whatever saved it. `path` names it in messages.

    What is not UTF-8 is taken for Windows-1252. Given the mark that starts a `comment`, that guess
    is refused where it looks wrong and is not in a comment. A `torn` file may have the runs of
    zeros that a power cut leaves in a log.
    """
    if len(data) > max_bytes:
        raise FileError(f"{path}: is larger than the limit of {max_bytes // 1024} KiB")
    try:
        text = _decode(data)
    except UnicodeDecodeError as error:
        raise FileError(f"{path}: is damaged {error.encoding} text: save it as UTF-8") from None
    if torn and "\0" not in text[:512]:
        text = re.sub("\0+", "\n", text)
    if "\0" in text:
        raise FileError(f"{path}: is not a text file: save it as plain UTF-8 text")
    text = text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if comment:
        _refuse_other_alphabets(path, text, comment)
    return _STRAY_BYTES.sub(_as_western, text)


def _decode(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding)
    # Unmarked UTF-16: ASCII characters leave every other byte zero.
    for zeros, encoding in ((data[1:200:2], "utf-16-le"), (data[0:200:2], "utf-16-be")):
        if zeros.count(0) > 0.7 * len(zeros):
            return data.decode(encoding)
    return data.decode("utf-8", errors="surrogateescape")


def _as_western(stray: re.Match[str]) -> str:
    return stray[0].encode(errors="surrogateescape").decode("cp1252", errors="replace")


def _refuse_other_alphabets(path: Path, text: str, comment: str) -> None:
    for number, line in enumerate(text.split("\n"), start=1):
        if _WORD_OF_STRAY_BYTES.search(line.partition(comment)[0]):
            raise FileError(f"{path}:{number}: is in an unknown encoding: save the file as UTF-8")
