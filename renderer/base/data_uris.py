"""Content that is written into a URI (RFC 2397), as requests and glTF files carry their images."""

import binascii
import re
from urllib.parse import unquote_to_bytes

from renderer.base.pieces import pieces_of

_ESCAPE = re.compile("%")
_URL_SAFE = bytes.maketrans(b"-_", b"+/")
_NO_LETTERS = re.sub(rb"[\w+/-]", b"", bytes(range(256)))


def is_data_uri(uri: str) -> bool:
    return uri[:5].lower() == "data:"


def content_of(uri: str) -> bytes:
    """Base64 may use either alphabet, and lack its padding. Raises ValueError."""
    kind, _, content = uri.partition(",")
    pieces = map(unquote_to_bytes, pieces_of(content, _ESCAPE))
    if not kind.lower().endswith(";base64"):
        return b"".join(pieces)
    decoded, letters = [], b""
    for piece in pieces:
        letters += piece.translate(_URL_SAFE, _NO_LETTERS)
        whole = len(letters) // 4 * 4
        decoded.append(binascii.a2b_base64(letters[:whole]))
        letters = letters[whole:]
    return b"".join([*decoded, binascii.a2b_base64(letters + b"==")])
