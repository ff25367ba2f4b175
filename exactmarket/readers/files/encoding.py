"""Bytes as text.

Unicode shows itself. A legacy code page does not, so it is guessed only where the text bears the
guess out, and the guess is reported. It can change the letters of a name, but not a number.
"""

import codecs
import re

from exactmarket.errors import InputError
from exactmarket.readers.notes import Hint, Refusal, Remarks
from exactmarket.runtime.option_names import option
from exactmarket.wording import quote

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 874, 932, 949, 950)] + ["gb18030"]
_OLDER_PAGES = ("cp850", "mac_roman")  # Excel's "CSV (MS-DOS)" and "CSV (Macintosh)"
_SAMPLE = 2**16


def decode(data: bytes, encoding: str | None, remarks: Remarks) -> str:
    """The text of a file. `encoding` is for files that are not Unicode, so one suits them all."""
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), _bare_utf16(data))
    if marked:
        return _decode(data, marked)
    if re.search(rb"[\x01-\x08\x0e-\x19]|\0\0\0\0", data[:1024]):
        raise InputError("not a text file, nor an XLSX, XLS or ODS workbook")
    try:
        return data.decode()
    except UnicodeDecodeError as error:
        return _decode(data, encoding or _guess(data, error.start, remarks))


def _decode(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(f"{option('encoding')}: {quote(encoding)} is not known") from None
    except UnicodeError as error:
        line = _line(data, getattr(error, "start", 0))
        raise InputError(f"line {line}: not valid {encoding} text") from None


def _bare_utf16(data: bytes) -> str | None:
    """Without a mark, UTF-16 shows in the zero byte beside each digit and separator."""
    even, odd = data[:1024:2].count(0), data[1:1024:2].count(0)
    if max(even, odd) <= max(len(data[:1024]) // 8, 8 * min(even, odd)):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _guess(data: bytes, first: int, remarks: Remarks) -> str:
    start = max(data.rfind(mark, 0, first) for mark in b',;"\t\r\n') + 1
    cells = re.split(rb'[,;"\t\r\n]', data[start : first + _SAMPLE])
    samples = [cell for cell in dict.fromkeys(cells) if not cell.isascii()]
    samples.sort(key=lambda cell: cell.replace(b"\xa0", b"").isascii())  # letters tell more
    sample, place = b" ".join(samples), f"line {_line(data, first)}"
    kept = data[: first + _SAMPLE].decode("utf-8", "replace")
    if 2 * kept.count("\ufffd") < len(re.findall(r"[^\0-\x7f]", kept)) > 3:
        raise InputError(f"{place}: a stray byte in UTF-8 text; retype that letter")
    pages, sure = (["cp1252"], True) if _is_western(sample) else _likely_pages(sample)
    readings = {page: quote(samples[0].decode(page, "replace").strip()) for page in pages}
    if not sure:
        readings |= {page: quote(samples[0].decode(page).strip()) for page in _OLDER_PAGES}
        different = {word: page for page, word in reversed(readings.items())}
        hints = [Hint({"encoding": different[w]}, f"if it says {w}") for w in reversed(different)]
        raise Refusal(f"{place}: not UTF-8 text, and its code page is unclear", *hints)
    page = pages[0]
    remarks.note(f"read as {page}, with {readings[page]} ({option('encoding')} changes that)")
    return page


def _likely_pages(sample: bytes) -> tuple[list[str], bool]:
    """The likeliest code pages, and whether the first gives enough text in a real language."""
    from charset_normalizer import from_bytes

    matches = list(from_bytes(sample, cp_isolation=_PAGES))[:3]
    if not matches:
        return ["cp1252"], False
    best, *others = (match.coherence for match in matches)
    sure = len(sample) >= 100 and best >= max(0.3, 1.5 * max(others, default=0))
    return [match.encoding for match in matches], sure


def _is_western(sample: bytes) -> bool:
    """Whether cp1252 gives accents and punctuation among plain letters, and no scrap of UTF-8."""
    text = re.sub(r"(?<![^ -@])[£§©®™±²³·¼½¾×•](?![^ -@])", "", sample.decode("cp1252", "replace"))
    odd = r"[^\0-\x7fÀ-ÿŠšŽžŒœ\xa0‘’“”–—…€°ºª«»]|[^\0-\x7f]{3}|[ÂÃ][^\0-\x7fÀ-ÿ]|[ÐðÞþÝý]"
    words = re.findall(r"[^\W\d]{2,}", text)
    return not re.search(odd, text) and all(re.search("[A-Za-z]", word) for word in words)


def _line(data: bytes, offset: int) -> int:
    return len((data[:offset] + b".").splitlines())
