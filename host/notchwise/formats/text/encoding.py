"""Telling from a file's bytes which encoding it was saved in.

The code page is inferred from the alphabets of its languages. A list of stop names is too short for the statistics of
the usual libraries: of our 9 test texts, charset-normalizer 3.5 misread 5 and chardet 7.7 misread 3. Limited to our
three code pages, charset-normalizer still misread both Western ones. A few names in yet another code page can be
misspelt.
"""

import codecs
import re

from notchwise.errors import InputError

REMEDY = 'save the file as UTF-8 (in a spreadsheet: "CSV UTF-8")'
MARKS = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
PAGES = {"cp1252": "Windows-1252 (Western)", "cp1250": "Windows-1250 (Central European)", "cp1251": "Windows-1251"}
ALPHABETS = {
    "cp1252": ("àâæçéèêëîïôœùûüÿäöß", "áéíñóúüàèòïçºª", "áâãàçéêíóôõúºª", "àèéìòóù", "åæøéäöü", "áðéíóúýþæö", "äöõüšž"),
    "cp1250": ("ąćęłńóśźż", "áčďéěíňóřšťúůýžäĺľôŕöü", "áéíóöőúüű", "čćđšž", "ăâîşţ", "äöüß"),
}
"""The letters beyond ASCII of the languages that each code page serves."""
CYRILLIC = tuple("".join(map(chr, range(0x430, 0x450))) + extra for extra in ("ёєіїґў", "ђјљњћџѓќѕ"))
SIGNS = set("\xa0\xad‰°²µ§€–—‘’‚“”„«»…·•×±©®™№")  # noqa: RUF001
SAMPLE_BYTES = 2**18


def to_text(data: bytes, name: str) -> tuple[str, tuple[str, ...]]:
    """The text, and a note where a code page had to be inferred."""
    if data.startswith(WORKBOOKS):
        raise InputError(f"{name}: is a workbook or an archive, not text; {REMEDY}")
    marked = next((encoding for mark, encoding in MARKS if data.startswith(mark)), None) or _unmarked_utf16(data)
    try:
        return data.decode(marked or "utf-8"), ()
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
    if marked or b"\0" in data or _is_mostly_utf8(data):
        raise InputError(f"{name}: line {line} is damaged, is in another encoding or is not text; {REMEDY}")
    page = _code_page(data, f"{name}: line {line} is not UTF-8")
    return data.decode(page), (f"{name}: not UTF-8, so read as {PAGES[page]}; if names look wrong, {REMEDY}",)


def _unmarked_utf16(data: bytes) -> str | None:
    """Recognise UTF-16 without a byte-order mark: its digits and punctuation leave a zero in every other byte."""
    even, odd = data[0:4096:2].count(0), data[1:4096:2].count(0)
    if max(even, odd) <= max(4 * min(even, odd), min(len(data), 4096) // 20):
        return None
    return "utf-16-le" if odd > even else "utf-16-be"


def _is_mostly_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    faults = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - faults >= faults


def _code_page(data: bytes, fault: str) -> str:
    start = re.search(rb"[\x80-\xff]", data)
    first = max(0, start.start() - 40) if start else 0
    runs = re.findall(rb"[A-Za-z\x80-\xff]+", data[first : first + SAMPLE_BYTES])
    words = [word for word in dict.fromkeys(runs) if not word.isascii()]
    high = bytes(byte for byte in range(128, 256) if byte in data)
    held = {page: set(high.decode(page, "replace")) for page in PAGES}
    readable = [page for page in PAGES if "\ufffd" not in held[page]]
    cyrillic = set("".join(held["cp1251"] - SIGNS).lower())
    one_alphabet = any(cyrillic <= set(letters) for letters in CYRILLIC)
    if "cp1251" in readable and one_alphabet and _is_cyrillic(b" ".join(words).decode("cp1251")):
        return "cp1251"
    # A word without one ASCII letter belongs to another script, such as Greek.
    other_script = 2 * sum(bool(re.fullmatch(rb"[\xc0-\xff]{3,}", word)) for word in words) > len(words)
    latin = {page: set("".join(held[page] - SIGNS).lower()) for page in ALPHABETS if page in readable}
    fitting = [page for page in latin if any(latin[page] <= set(letters) for letters in ALPHABETS[page])]
    fitting = fitting or [page for page in latin if latin[page] <= set("".join(ALPHABETS[page]))]
    if other_script or not fitting:
        raise InputError(f"{fault}, nor clearly in Windows-1250, 1251 or 1252; {REMEDY}")
    if len(fitting) > 1 and high.decode(fitting[0]) != high.decode(fitting[1]):
        word = next((word for word in words if word.decode(fitting[0]) != word.decode(fitting[1])), high)[:40]
        readings = " or ".join(f"{word.decode(page)!r} in {PAGES[page]}" for page in fitting)
        raise InputError(f"{fault}, and the text could read {readings}; {REMEDY}")
    return fitting[0]


def _is_cyrillic(text: str) -> bool:
    """True if whole words are Cyrillic and have their capitals in the usual places.

    KOI8 or DOS text that was read as Windows-1251 fails this test.
    """
    words = [word for word in re.findall(r"[^\W\d_]{2,}", text) if not word.isascii()]
    pure = [word for word in words if re.fullmatch(r"[\u0400-\u04ff]+", word)]
    odd = [word for word in pure if not (word.islower() or word.isupper() or word.istitle())]
    return any(len(word) > 2 for word in pure) and len(pure) - 3 * len(odd) > 0.6 * len(words)
