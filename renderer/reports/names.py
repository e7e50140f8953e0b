"""Users' names, made fit to be written in a diagram."""

_LONGEST_NAME = 24


def printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)


def shortened(name: str, longest: int = _LONGEST_NAME) -> str:
    """The end is kept, since that tells faces and pieces apart."""
    return name if len(name) <= longest else name[: longest - 10] + "…" + name[-9:]
