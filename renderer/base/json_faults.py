"""Why a text is not JSON, in words that say what to change."""

import re

_SHOWN_BYTES = 24
# What people and programs write where JSON allows none, by how the text goes on at the fault.
_ADVICE = {
    rb"(?i)[-+]?(?:nan|inf)": "JSON has no NaN or infinity.",
    rb"//|/\*|#": "JSON has no comments.",
    rb"```": "Remove the Markdown fence around it.",
    rb"'|\xe2\x80[\x98\x99\x9c\x9d]": 'JSON puts names and strings in plain double quotes (").',
    rb"True|False|None": "JSON spells these true, false and null.",
}


def what_stands_at(text: bytes, offset: int) -> str:
    """Sentences to follow a parser's message, each after a space."""
    rest = text[offset : offset + _SHOWN_BYTES]
    if not rest.strip():
        return ""
    advice = next((f" {advice}" for pattern, advice in _ADVICE.items() if re.match(pattern, rest)), "")
    return f" There it reads {rest.strip().splitlines()[0].decode(errors='ignore')!r}.{advice}"


def not_utf8(text: bytes) -> str | None:
    """Where a text in a code page, such as Windows' own, first departs from UTF-8."""
    try:
        text.decode()
    except UnicodeDecodeError as error:
        line = text.count(b"\n", 0, error.start) + 1
        return f"the byte 0x{text[error.start]:02x} in line {line} is not UTF-8. Save it as UTF-8"
    return None
