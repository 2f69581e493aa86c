"""From a file's bytes to its text, whatever the encoding."""

import codecs
import re
import unicodedata
from pathlib import Path

from regiotool.errors import InputError
from regiotool.formats.tables.read_options import AUTO, ReadOptions
from regiotool.messages import Message

MAX_FILE_BYTES = 250_000_000

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# General detectors take short Portuguese texts for Central European ones, so the three code
# pages in which spreadsheets save Western text are told apart by the letters that they yield.
_CODE_PAGES = ("cp1252", "cp850", "mac_roman")
_WESTERN = frozenset("áàâãäçéèêëíîïñóôõöúùûüßøåÁÀÂÃÇÉÊÍÑÓÔÕÖÚÜ°ºª²³©µ–—‘’“”´\xa0")
_ASCII = bytes(range(128))


class OtherKindError(InputError):
    """A file is not of the kind wanted. In a folder or a zip such a file is passed over."""


def check_size(source: str, size: int) -> None:
    """Refuse a file too large to be held in memory as a table."""
    if size > MAX_FILE_BYTES:
        raise InputError.of(
            "tables.too_large",
            source=source,
            size=size / 1000000.0,
            max_file_bytes=MAX_FILE_BYTES / 1000000.0,
        )


def read_bytes(path: Path) -> bytes:
    """The content of a user's file."""
    if path.is_dir():
        raise InputError.of("tables.is_folder", path=path)
    try:
        check_size(str(path), path.stat().st_size)
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)  # a pipe states no size
    except FileNotFoundError:
        raise InputError.of("common.missing_file", path=path) from None
    except OSError as error:
        raise InputError.of("tables.unreadable", path=path, strerror=error.strerror) from None
    check_size(str(path), len(data))
    return data


def read_text(path: Path, options: ReadOptions = AUTO) -> str:
    """The text of a user's file, with plain line ends."""
    return decode(read_bytes(Path(path)), str(path), options)[0]


def is_binary(data: bytes) -> bool:
    """Whether some content is not text in any encoding."""
    head = data[:4096]
    controls = len(re.findall(rb"[\x00-\x08\x0e-\x19]", head))
    is_text = controls <= 2 + len(head) / 20 or _wide_encoding(head) is not None
    return not is_text or head.startswith(b"%PDF-")


def decode(data: bytes, source: str, options: ReadOptions) -> tuple[str, tuple[Message, ...]]:
    """Text with plain line ends, and a warning if its encoding is in doubt."""
    if is_binary(data):
        raise OtherKindError.of("tables.not_text", source=source)
    warnings: tuple[Message, ...] = ()
    if wide := _wide_encoding(data):
        text = _decode_as(data, wide, source)
    else:
        try:
            text = data.decode()
        except UnicodeDecodeError:
            text, warnings = _decode_legacy(data.removeprefix(codecs.BOM_UTF8), source, options)
    if not text.isascii():
        text = text.replace("\ufeff", "").replace("\u200b", "").replace("\xa0", " ")
        text = unicodedata.normalize("NFC", text)
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    return text.replace("\0", "").rstrip("\x1a"), warnings


def _wide_encoding(data: bytes) -> str | None:
    for bom, encoding in _BOMS:
        if data.startswith(bom):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    for letters, zeros, encoding in ((even, odd, "utf-16-le"), (odd, even, "utf-16-be")):
        if 0 not in letters and zeros.count(0) > 0.8 * len(zeros):
            return encoding
    return None


def _decode_as(data: bytes, encoding: str, source: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError:
        raise InputError.of("tables.wrong_encoding", source=source, encoding=encoding) from None


def _decode_legacy(
    data: bytes, source: str, options: ReadOptions
) -> tuple[str, tuple[Message, ...]]:
    if options.encoding:
        return _decode_as(data, options.encoding, source), ()
    accented = data.strip(_ASCII)  # often just the title
    high = accented.translate(None, _ASCII)[:10_000]
    candidates = [high.decode(page, "replace") for page in _CODE_PAGES]
    shares = [sum(c in _WESTERN for c in letters) / len(letters) for letters in candidates]
    if re.search(rb"[\xc2\xc3][\x80-\xbf]", accented) and not re.search(
        rb"[\x80-\xff]{5}", accented
    ):
        return _decode_mixed(data), ()
    best = shares.index(max(shares))
    if shares[best] >= 0.8 and not re.search(rb"[\x80-\xff]{4}", accented):
        return data.decode(_CODE_PAGES[best], "replace"), ()
    doubt = Message("tables.western_encoding", source=source)
    return data.decode("cp1252", "replace"), (doubt,)


def _decode_mixed(data: bytes) -> str:
    """UTF-8 into which a Windows editor has put letters of its own."""
    return re.sub(
        "[\udc80-\udcff]",
        lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"),
        data.decode("utf-8", "surrogateescape"),
    )
