"""Text as people save it."""

import codecs

from renderer.base.pieces import pieces_of

# UTF-32 first: its little-endian mark begins like UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 64
# What fills a file up to a whole block: NUL, or the Ctrl-Z that ends a DOS text.
_PADDING = b"\0\x1a"


def as_utf8(data: bytes) -> bytes:
    """From UTF-8, UTF-16 or UTF-32, with or without a byte-order mark, or else from Windows' Latin-1."""
    wide = _wide_encoding(data)
    if wide:
        return _recoded(data, wide).rstrip(_PADDING)
    data = data.removeprefix(codecs.BOM_UTF8).rstrip(_PADDING)
    if data.isascii():
        return data
    return _recoded(data, "utf-8" if _is_mostly_utf8(data) else "cp1252")


def plain_text(data: bytes) -> bytes:
    """`as_utf8`, without the look-alikes that editors and web pages put among numbers."""
    text = as_utf8(data)
    if not text.isascii():
        for fancy, plain in (("\N{NO-BREAK SPACE}", b" "), ("\N{MINUS SIGN}", b"-"), ("\ufeff", b"")):
            text = text.replace(fancy.encode(), plain)
    return text


def _is_mostly_utf8(data: bytes) -> bool:
    """A stray byte in a comment must not garble every name in the file."""
    accented = damaged = 0
    for text in codecs.iterdecode(pieces_of(data), "utf-8", "replace"):
        accented += len(text) - len(text.encode("ascii", "ignore"))
        damaged += text.count("\N{REPLACEMENT CHARACTER}")
    return 2 * damaged <= accented


def _recoded(data: bytes, encoding: str) -> bytes:
    return b"".join(text.encode() for text in codecs.iterdecode(pieces_of(data), encoding, "replace"))


def _wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:_SAMPLE:2], data[1:_SAMPLE:2]
    for encoding, low, high in (("utf-16-le", even, odd), ("utf-16-be", odd, even)):
        if 0 not in low and high.count(0) > len(high) * 0.75:
            return encoding
    return None
