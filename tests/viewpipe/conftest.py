import pytest

from tests.support.listening import listening
from tests.support.uploads import PAINTED_OBJ, STL


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with `part.stl`, and `pyramid.obj` with its red paint."""
    for name, content in (PAINTED_OBJ | {"part.stl": STL}).items():
        (tmp_path / name).write_bytes(content)
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture(scope="package")
def open_url():
    """A service that asks for no key."""
    with listening() as address:
        yield address
