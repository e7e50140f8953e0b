"""Signed links: an address that carries, in place of a key, proof that a holder of the key made it.

The client, the command and the service share this module, so it imports nothing heavy.
"""

import base64
import hmac
import math
import re
import time
from collections.abc import Iterable
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

EXPIRES, SIGNATURE = "expires", "signature"
Query = list[tuple[str, str]]

_PICTURE = re.compile(r"/v1/models/[^/]+/picture")
_USUAL_LIFE = 24 * 60 * 60
_LONGEST_LIFE = 100 * 366 * _USUAL_LIFE


def parameters_in(query: str) -> Query:
    return parse_qsl(query, keep_blank_values=True)


def without(query: Query, *names: str) -> Query:
    return [(name, value) for name, value in query if name not in names]


def is_link(route: str, query: Query) -> bool:
    """Whether an address is a stored model's picture or holds a request. No signature opens anything else."""
    return bool(_PICTURE.fullmatch(route)) or (route.startswith("/v1/") and "request" in dict(query))


def signature_of(key: str, route: str, query: Iterable[tuple[str, str]]) -> str:
    """The parameters are sorted and quoted afresh, since proxies do that too. Those of one name keep their order."""
    message = f"{route}?{urlencode(sorted(query, key=lambda parameter: parameter[0]))}"
    return base64.urlsafe_b64encode(hmac.digest(key.encode(), message.encode(), "sha256")).rstrip(b"=").decode()


def expiry(expires_in: float | None, expires_at: float | None) -> int:
    """In whole seconds since 1970, from a lifetime or a moment; by default a day from now. Raises ValueError."""
    if expires_at is None:
        seconds = _USUAL_LIFE if expires_in is None else expires_in
        if not 0 < seconds <= _LONGEST_LIFE:
            raise ValueError("Give the time until the link expires in seconds: more than 0, and at most 100 years.")
        return math.ceil(time.time() + seconds)
    if expires_in is not None:
        raise ValueError("Give either the time until the link expires or the moment when it does, not both.")
    if not 0 < expires_at - time.time() <= _LONGEST_LIFE:
        raise ValueError("Give the moment when the link expires in seconds since 1970, within the next 100 years.")
    return math.ceil(expires_at)


def signed(link: str, key: str, expires: int) -> str:
    """The link, good until its `expiry`. It may lack a host, or be signed already. Raises ValueError."""
    address = urlsplit(link)
    # A proxy may serve Viewpipe under a prefix, which the service never sees.
    route = "".join(unquote(address.path).rpartition("/v1/")[1:])
    query = without(parameters_in(address.query), EXPIRES, SIGNATURE)
    if not is_link(route, query):
        raise ValueError("Only the address of a stored model's picture, or one that holds a request, can be signed.")
    if "#" in link:
        raise ValueError("A browser does not send what follows a #. Write a colour's hex digits without it.")
    query.append((EXPIRES, str(expires)))
    return address._replace(query=urlencode([*query, (SIGNATURE, signature_of(key, route, query))])).geturl()
