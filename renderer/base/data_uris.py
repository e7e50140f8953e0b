"""Content that is written into a URI (RFC 2397), as requests and glTF files carry their images."""

import binascii
from urllib.parse import unquote_to_bytes

_URL_SAFE = bytes.maketrans(b"-_", b"+/")


def is_data_uri(uri: str) -> bool:
    return uri[:5].lower() == "data:"


def content_of(uri: str) -> bytes:
    """Base64 may use either alphabet, and lack its padding. Raises ValueError."""
    kind, _, content = uri.partition(",")
    data = unquote_to_bytes(content)
    return binascii.a2b_base64(data.translate(_URL_SAFE) + b"==") if kind.lower().endswith(";base64") else data
