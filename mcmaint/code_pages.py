"""Which Windows code page a file is in. Statistical detectors need more text than a small table has."""

import re

# By code page, the most common first: the letters that each of its languages adds to the alphabet.
_ALPHABETS = {
    "cp1252": ("äöüßé", "àâæçéèêëîïôœùûü", "áéíñóúü", "áâãàçéêíóôõú", "àèéìòù", "åäöé", "æøåé", "áðéíóúýþæö"),
    "cp1250": ("áéíóöőúüű", "áčďéěíňóřšťúůýž", "ąćęłńóśźż", "áäčďéíĺľňóôŕšťúýž", "čćđšž", "ăâîşţ"),
    "cp1254": ("çğıöşüâî",),
}
_OTHERS = ["cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950"]
_SIGNS = set("€£¥°±µ§©®™×·–—…‘’‚“”„«»½¼¾ºªø\u00a0\u0307")
# How Central European letters look in Western Europe's page, in places where no Western language puts them.
_MISSPELT = re.compile(r"õ(?!e)|\bè\w|è[aeiouyáí]|ì\w|ù\w|ê(?=[kdbg])|û(?![tlrcm]|\b)|\Bã[^oesi\W]|[ºª][a-z]|[a-z]{3}º")
_INSIDE_A_WORD = re.compile(r"[a-z][£¥±¼¾¿¡²³¹][a-z]|\b[£¥¾³][a-z]{2}|[a-z]{3}[³¹]|(?<![^\W\d])[³¹][a-z]")
_JAPANESE_PAIR = re.compile(rb"[\x81-\x98][\x40-\x7e\x80-\xfc]")
"""Kana and the common kanji, in cp932."""


def guess_code_page(raw: bytes) -> str:
    """For bytes that are not clean UTF-8."""
    salvaged = raw.decode("utf-8", errors="replace")
    if len(raw) - len(salvaged) > 3 * salvaged.count("\ufffd"):  # UTF-8 with a few stray bytes
        return "utf-8"
    sample = b"\n".join([line[:500] for line in raw.splitlines() if not line.isascii()][:2000])
    misfits = {page: _misfit(sample.decode(page, errors="replace").lower(), page) for page in _ALPHABETS}
    latin = min(misfits, key=misfits.__getitem__)
    high = sum(byte >= 128 for byte in sample)
    if misfits[latin] and _is_japanese(sample, high):
        return "cp932"
    # Latin scripts have accents among plain letters; other scripts have runs of high bytes.
    if 2 * sum(map(len, re.findall(rb"[\x80-\xff]{3,}", sample))) < high and misfits[latin] < high / 2:
        return latin
    if re.fullmatch(rb"(?:[\x00-\x7f]|[\xa1\xa3\xb0-\xd7][\xa1-\xfe])*+", sample) and _beyond_korean(sample):
        return "gb18030"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_OTHERS).best()
    return best.encoding if best else latin


def _misfit(text: str, page: str) -> int:
    """How many characters the likeliest language of the page cannot account for."""
    foreign = [each for each in text if not each.isascii() and each not in "²³¿¡"]
    letters = [each for each in foreign if each not in _SIGNS or (each == "ø" and re.search(r"ø[a-zí]", text))]
    unknown = min(sum(each not in alphabet for each in letters) for alphabet in _ALPHABETS[page])
    return unknown + len(_INSIDE_A_WORD.findall(text)) + (len(_MISSPELT.findall(text)) if page == "cp1252" else 0)


def _is_japanese(sample: bytes, high: int) -> bool:
    rest = _JAPANESE_PAIR.sub(b"", sample)
    has_words = re.search(_JAPANESE_PAIR.pattern * 2, sample)
    return bool(has_words) and sum(byte >= 128 for byte in rest) < high / 3


def _beyond_korean(sample: bytes) -> bool:
    """Korean syllables and common Chinese characters share their first bytes up to C8; Chinese goes on."""
    return any(pair[0] > 0xC8 for pair in re.findall(rb"[\x80-\xff]{2}", sample))
