"""Unpack a file, and tell from its content whether it is a workbook, text, or neither."""

import codecs
import gzip
import re
import zlib
from pathlib import Path

from ..errors import StudyError
from .grid import MAX_BYTES, check_size

ADVICE = "Save it as CSV, TSV or .xlsx."
GZIP = b"\x1f\x8b"
ZIP = b"PK\x03\x04"
OTHER_FORMATS = {
    rb"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    rb"%PDF-": "a PDF file",
    rb"\x89HDF": "an HDF5 file",
    rb"PAR1\x15": "a Parquet file",
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd": "compressed, and not by gzip",
    rb"(?i)\s*<(\?xml|!doctype|html|table)": "an HTML or XML page",
}
BYTE_ORDER_MARKS = {  # that of UTF-32 starts with that of UTF-16, so it comes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
CONTROL = re.compile("[\x00-\x08\x0e-\x19\x1c-\x1f]")
SAMPLE = 4096


def unpacked(path: Path) -> bytes:
    """The content of a file, after gunzip if it needs that."""
    try:
        if not path.is_file():
            raise StudyError("It is not a file." if path.exists() else "There is no such file.")
        check_size(size=path.stat().st_size)
        content = path.read_bytes()
        if content.startswith(GZIP):
            with gzip.open(path) as file:
                content = file.read(MAX_BYTES + 1)
    except (gzip.BadGzipFile, EOFError, zlib.error):
        raise StudyError("It is a gzip file that is damaged or cut short.") from None
    except OSError as error:
        raise StudyError(f"It could not be read: {error.strerror}.") from None
    check_size(size=len(content))
    return content


def decoded(content: bytes) -> str:
    """The text in a file's content, with \\n for every line end."""
    for signature, kind in OTHER_FORMATS.items():
        if re.match(signature, content[:SAMPLE]):
            raise StudyError(f"It is {kind}. {ADVICE}")
    if encoding := _wide_encoding(content[:SAMPLE]):
        try:
            text = content.decode(encoding)
        except UnicodeDecodeError:
            raise StudyError(f"It is binary, or damaged {encoding.upper()}. {ADVICE}") from None
    else:
        content = content.removeprefix(codecs.BOM_UTF8)
        try:
            text = content.decode()
        except UnicodeDecodeError:
            text = content.decode("cp1252", errors="replace")
    sample = text[:SAMPLE]
    # Random bytes have one control character in ten. Text has at most a stray few.
    if len(CONTROL.findall(sample)) > 1 + len(sample) / 50:
        raise StudyError(f"It is a binary file. {ADVICE}")
    return text.replace("\r\n", "\n").replace("\r", "\n").replace("\0", " ").lstrip("\ufeff")


def _wide_encoding(sample: bytes) -> str | None:
    for mark, encoding in BYTE_ORDER_MARKS.items():
        if sample.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte that each digit and Latin letter has.
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if abs(even - odd) > len(sample) / 4:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None
