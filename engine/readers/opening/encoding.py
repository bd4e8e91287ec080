"""Bytes as text.

A table of numbers has too few letters for statistical detection, so the two legacy code pages that planners use most
are recognised by whether they give likely words, and any other is asked for.
"""

import codecs
import re
from contextlib import suppress

from rulecurve.engine.basics.errors import Fault, InputError
from rulecurve.engine.readers.questions import Question

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
    ("\ufeff".encode("gb18030"), "gb18030"),
)
_CODE_PAGES = ("gb18030", "cp1252", "cp1250", "cp1251", "cp932", "cp949", "big5", "cp1253", "cp1254", "cp1256")
_SAMPLE = 200_000
_FENCE = re.compile(r"\A\s*?```\w*[ \t]*(?=[\r\n])(.*[\r\n])```\s*\Z", re.DOTALL)
_WESTERN_SIGNS = frozenset("\u00a0–—‘’“”«»…°²³µ·×")


def decode(data: bytes, encoding: str | None = None) -> tuple[str, str]:
    """The text, without byte-order marks or a Markdown fence around it, and the encoding that it had."""
    encoding = encoding or _marked(data) or _unmarked(data)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"`encoding` is '{encoding}', which is not known; try utf-8, gb18030 or cp1252") from None
    except ValueError as error:
        place = _line_at(data, getattr(error, "start", 0))
        raise InputError(Fault(f"is not valid {encoding} text; save it again as UTF-8", place)) from None
    if "\0" in text:
        raise InputError("is not text or an Excel workbook")
    return _FENCE.sub(r"\1", text.replace("\ufeff", "").removesuffix("\x1a")), encoding


def _line_at(data: bytes, position: int) -> str:
    return f"line {len((data[:position] + b'.').splitlines())}"


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even = data[:4000:2].count(0)
    odd = data[1:4000:2].count(0)
    if max(even, odd) > min(len(data), 4000) / 8:  # digits in UTF-16 are half zero bytes
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _unmarked(data: bytes) -> str:
    try:
        text = data.decode("utf-8")
        return "gb18030" if not text.isascii() and _only_phonetic(text) else "utf-8"
    except UnicodeDecodeError as error:
        slip = error.start
    if b"\0" in data:
        raise InputError("is not text or an Excel workbook")
    foreign = b"\n".join(line for line in data.splitlines() if not line.isascii())
    for encoding, is_likely in (("cp1252", _is_western), ("gb18030", _is_chinese)):
        with suppress(UnicodeDecodeError):
            if is_likely(foreign.decode(encoding)[:_SAMPLE]):
                return encoding
    line = foreign.partition(b"\n")[0]
    choices = []
    for encoding in _CODE_PAGES:
        with suppress(UnicodeDecodeError):
            choices.append((encoding, line.decode(encoding).strip()[:30]))
    question = "The text is not UTF-8. Which encoding shows it rightly?"
    raise Question("encoding", question, choices or [("latin-1", "latin-1")], _line_at(data, slip))


def _only_phonetic(text: str) -> bool:
    """A few Chinese characters, 水 among them, are by chance valid UTF-8 for phonetic signs that no table uses."""
    return bool(re.search("[\u0280-\u02af\u02e0-\u02ff]", text)) and max(text) < "\u0800"


def _is_western(text: str) -> bool:
    """Accents come singly, or two or three together inside a Latin word (Größe, São)."""
    for match in re.finditer(r"[^\x00-\x7f]{2,}", text):
        letters = "".join(sign for sign in match[0] if sign not in _WESTERN_SIGNS)
        before = text[max(match.start() - 2, 0) : match.start()]
        after = text[match.end() : match.end() + 1]
        in_word = before[-1:].isalpha() or after.isalpha()
        capitals = letters.isupper() and len(before) == 2 and before.isalpha() and before.isupper()
        if letters and not (len(letters) <= 3 and in_word and letters.isalpha() and (letters.islower() or capitals)):
            return False
        if not letters and "\u00a0" not in match[0] and not in_word:
            return False
    return True


def _is_chinese(text: str) -> bool:
    """Other scripts decode to rare characters; Chinese is mostly the common ones, which come first in the code."""
    codes = [sign.encode("gb18030") for sign in set(text) if not sign.isascii() and sign not in _WESTERN_SIGNS]
    common = sum(len(code) == 2 and 0xA1 <= code[0] <= 0xD7 and code[1] >= 0xA1 for code in codes)
    if all(0xB0 <= code[0] <= 0xC8 for code in codes) and re.search(r"[^\x00-\x7f]{2} [^\x00-\x7f]{2}", text):
        return False  # Korean shares these codes, but has spaces between its words
    return common >= 0.6 * len(codes)
