"""XML as a stream of elements, without those of other namespaces, which 3MF tells a reader to ignore."""

from collections.abc import Callable
from xml.parsers import expat

from renderer.base.errors import RequestError
from renderer.formats.model import FileError
from renderer.formats.upload import Budget

Attributes = dict[str, str]

_SCHEMAS = "http://schemas.microsoft.com/3dmanufacturing"
_READ = (f"{_SCHEMAS}/core/", f"{_SCHEMAS}/material/")
# Bounds the time as well: no honest element is much shorter than this.
_BYTES_PER_TAG = 32
# Expat reads an unfinished tag again with every chunk, which is quadratic for a vast one.
_CHUNK, _LONGEST_TAG = 1 << 20, 1 << 23
_UNBOUND_PREFIX = expat.errors.codes[expat.errors.XML_ERROR_UNBOUND_PREFIX]


class UndeclaredPrefixError(FileError):
    """Such XML is not valid, but scripts write it and slicers read it. It can be parsed without namespaces."""


def check_size(xml: bytes, budget: Budget) -> None:
    budget.allow((xml.count(b"<") + xml.count(b"=") // 4) * _BYTES_PER_TAG, "to read its XML")


def parse_xml(data: bytes, on_element: Callable[[str, Attributes], None], *, namespaces: bool) -> None:
    """Elements come by their local names. The root's declarations are among its attributes, as `xmlns:prefix`.

    A missing attribute or a bad number in `on_element` becomes an error that names the line.
    """
    parser = expat.ParserCreate(namespace_separator=":" if namespaces else None)
    _Sieve(parser, on_element, namespaces)
    try:
        for first in range(0, len(data), _CHUNK):
            parser.Parse(data[first : first + _CHUNK], False)
            if first - parser.CurrentByteIndex > _LONGEST_TAG:
                raise FileError(f"Its XML has a tag or a comment of more than {_LONGEST_TAG:,} bytes.")
        parser.Parse(b"", True)
    except RequestError:
        raise
    except expat.ExpatError as error:
        kind = UndeclaredPrefixError if error.code == _UNBOUND_PREFIX else FileError
        raise kind(f"Its XML is damaged or truncated: {error}.") from None
    except KeyError as error:
        raise FileError(f"At line {parser.CurrentLineNumber}: An element lacks its attribute {error}.") from None
    except (ValueError, OverflowError, LookupError) as error:
        raise FileError(f"At line {parser.CurrentLineNumber}: A value cannot be read ({str(error)[:100]}).") from None
    finally:  # The handlers refer back to the parser, which would keep the whole part in memory.
        parser.StartElementHandler = parser.EndElementHandler = parser.StartNamespaceDeclHandler = None


class _Sieve:
    """Passes on the elements of the root's namespace, the core's and the materials', unless they are inside another."""

    def __init__(
        self, parser: expat.XMLParserType, on_element: Callable[[str, Attributes], None], namespaces: bool
    ) -> None:
        self._parser, self._on_element, self._namespaces = parser, on_element, namespaces
        self._declared: Attributes = {}
        self._root_namespace = ""
        self._foreign_depth = 0
        parser.StartElementHandler = self._open_root
        parser.StartNamespaceDeclHandler = self._declare
        parser.StartDoctypeDeclHandler = _refuse_doctype

    def _declare(self, prefix: str | None, namespace: str | None) -> None:
        self._declared[f"xmlns:{prefix}"] = namespace or ""

    def _open_root(self, tag: str, given: Attributes) -> None:
        self._root_namespace, _, name = tag.rpartition(":")
        self._parser.StartElementHandler, self._parser.StartNamespaceDeclHandler = self._open, None
        self._on_element(name, self._declared | given)

    def _open(self, tag: str, given: Attributes) -> None:
        namespace, _, name = tag.rpartition(":")
        if namespace == self._root_namespace or namespace.startswith(_READ) or not self._namespaces:
            self._on_element(name, given)
        else:  # Ends are heard only from here on, which spares a call for every vertex.
            self._parser.StartElementHandler, self._parser.EndElementHandler = self._open_foreign, self._close_foreign
            self._foreign_depth = 1

    def _open_foreign(self, tag: str, given: Attributes) -> None:
        self._foreign_depth += 1

    def _close_foreign(self, tag: str) -> None:
        self._foreign_depth -= 1
        if not self._foreign_depth:
            self._parser.StartElementHandler, self._parser.EndElementHandler = self._open, None


def _refuse_doctype(*_: object) -> None:
    raise FileError("It has a DOCTYPE, which 3MF forbids.")
