"""The refusals that are the service's own. `http/problems.py` gives each its status."""

from renderer.base.errors import RequestError


class BadBodyError(RequestError):
    """The body cannot be read as what it should be: gzip, a form or a link."""


class BodyTooSlowError(RequestError):
    """The body stopped arriving."""


class BodyTooLargeError(RequestError):
    """The body is over the limit."""


class UnknownEncodingError(RequestError):
    """The body is compressed in a way that cannot be undone here."""


class BusyError(RequestError):
    """There is no room for the request now."""


class DeadlineError(RequestError):
    """The time ran out."""


class ClientGoneError(RequestError):
    """Nobody is left to read the answer."""


class StoreFullError(RequestError):
    """The model store cannot be written."""


class StoreFormatError(Exception):
    """The folder was written by a version that this one does not know."""
