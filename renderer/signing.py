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
_LONGEST_LIFE = 100 * 366 * 24 * 60 * 60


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


def signed(link: str, key: str, seconds: float) -> str:
    """The link, good for so many seconds from now. It may lack a host, or be signed already. Raises ValueError."""
    if not 0 < seconds <= _LONGEST_LIFE:
        raise ValueError("Give the time until the link expires in seconds: more than 0, and at most 100 years.")
    address = urlsplit(link)
    # A proxy may serve Viewpipe under a prefix, which the service never sees.
    route = "".join(unquote(address.path).rpartition("/v1/")[1:])
    query = without(parameters_in(address.query), EXPIRES, SIGNATURE)
    if not is_link(route, query):
        raise ValueError("Only the address of a stored model's picture, or one that holds a request, can be signed.")
    if "#" in link:
        raise ValueError("A browser does not send what follows a #. Write a colour's hex digits without it.")
    query.append((EXPIRES, str(math.ceil(time.time() + seconds))))
    return address._replace(query=urlencode([*query, (SIGNATURE, signature_of(key, route, query))])).geturl()
