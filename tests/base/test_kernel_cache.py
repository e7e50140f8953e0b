"""Where compiled kernels are kept, and when they are compiled again."""

import functools
import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pytest
from llvmlite import binding

import renderer
from renderer.base.jit import kernel, subkernel
from renderer.base.kernels import cache, compiler, loader
from renderer.base.kernels.fingerprint import fingerprint

MONTHS_AGO = (time.time() - 60 * 24 * 3600,) * 2


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The cache's folder. Beside it is the temporary one."""
    (tmp_path / "tmp").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))
    monkeypatch.setenv("VIEWPIPE_CACHE_DIR", str(tmp_path / "cache"))
    yield tmp_path / "cache"
    forget()


@pytest.fixture
def compiles(folder, monkeypatch):
    """Runs a kernel as a new process would, and tells whether it had to be compiled."""
    compiled, compile_kernel = [], compiler.compile_kernel
    monkeypatch.setattr(compiler, "compile_kernel", lambda *given: compiled.append(1) or compile_kernel(*given))

    new_engine = loader._engine.__wrapped__

    def run(step=1):
        forget()
        compiled.clear()
        monkeypatch.setattr(loader, "_loaded", {})
        monkeypatch.setattr(loader, "_engine", functools.cache(new_engine))
        assert kernel(lambda number: number + step)(2) == 2 + step
        return bool(compiled)

    return run


def forget():
    cache.writable_folder.cache_clear()
    cache._build.cache_clear()


def files_in(folder):
    return sorted(path for path in folder.rglob("*") if path.is_file())


def make_read_only(folder, monkeypatch):
    """Permissions would not stop root."""
    real_open = os.open

    def refusing(path, flags, *rest, **options):
        if Path(path).is_relative_to(folder) and flags & (os.O_WRONLY | os.O_RDWR):
            raise OSError(30, "Read-only file system")
        return real_open(path, flags, *rest, **options)

    monkeypatch.setattr(os, "open", refusing)


def test_a_kernel_is_compiled_once(compiles):
    assert [compiles(), compiles(), compiles(step=2), compiles()] == [True, False, True, False]


def test_without_a_usable_cache_processes_share_one_temporary_folder(compiles, folder):
    folder.write_text("A file is in the way.")
    assert [compiles(), compiles()] == [True, False]
    assert len(list((folder.parent / "tmp").iterdir())) == 1


def test_a_read_only_cache_is_read_in_place_and_new_kernels_go_elsewhere(compiles, folder, monkeypatch):
    compiles()
    baked = files_in(folder)
    make_read_only(folder, monkeypatch)
    assert not compiles()
    assert not list((folder.parent / "tmp").iterdir())
    assert [compiles(step=2), compiles(step=2)] == [True, False]
    assert files_in(folder) == baked


def test_a_temporary_folder_that_others_may_write_is_not_trusted(compiles, folder):
    folder.write_text("A file is in the way.")
    compiles()
    (spare,) = (folder.parent / "tmp").iterdir()
    spare.chmod(0o777)
    assert [compiles(), compiles()] == [True, True]


@pytest.mark.parametrize("damage", [lambda _: b"", lambda whole: whole[:-9], lambda whole: whole[:-9] + b"\xff" * 9])
def test_a_damaged_file_is_replaced(compiles, folder, damage):
    compiles()
    (path,) = folder.rglob("*.kernel")
    path.write_bytes(damage(path.read_bytes()))
    assert [compiles(), compiles()] == [True, False]


def test_a_processor_of_the_same_name_with_other_features_has_its_own_kernels(compiles, monkeypatch):
    compiles()
    features = binding.get_host_cpu_features()
    features[min(features)] ^= True
    monkeypatch.setattr(binding, "get_host_cpu_features", lambda: features)
    assert compiles()


def test_what_has_long_been_unused_is_removed_and_nothing_else(compiles, folder):
    compiles(step=1), compiles(step=2)
    stale = [folder / "0123456789abcdef/a.kernel", folder / "aaaaaaaaaaaaaaaa/bbbb/raster_cccc/scan.nbi"]
    others = [folder / "notes/a.kernel", folder / "bbbbbbbbbbbbbbbb/thesis.txt"]
    for path in (*stale, *others):
        path.parent.mkdir(parents=True)
        path.touch()
    for path in files_in(folder):
        os.utime(path, MONTHS_AGO)
    assert [compiles(step=1), compiles(step=3)] == [False, True]
    assert not any((folder / name).exists() for name in ("0123456789abcdef", "aaaaaaaaaaaaaaaa"))
    assert all(path.exists() for path in others)
    assert [compiles(step=1), compiles(step=2)] == [False, True]


def test_the_cache_may_be_deleted_under_a_running_process(compiles, folder):
    compiles()
    shutil.rmtree(folder)
    assert kernel(lambda number: number - 5)(2) == -3
    assert len(list(folder.rglob("*.kernel"))) == 1


def test_a_kernel_is_named_by_all_that_it_uses_and_nothing_more():
    def named(helper="x + TABLE[0]", table="[1, 2]", default=3, unused=0):
        names = {"np": np, "subkernel": subkernel}
        source = f"""{"#" * unused}
TABLE, UNUSED = np.array({table}), {unused}
helper = subkernel(lambda x, y={default}: {helper})
outer = subkernel(lambda x: helper(x))"""
        exec(source, names)
        return fingerprint(names["outer"])

    assert named() == named(unused=1)
    assert len({named(), named(helper="x - TABLE[0]"), named(table="[1, 3]"), named(default=4)}) == 4


@pytest.mark.process
def test_a_copy_of_the_package_elsewhere_compiles_nothing(tmp_path):
    request = {"scene": {"objects": [{"mesh": {"type": "box"}}]}, "image": {"width": 9, "height": 9}}
    renderer.render(request)
    shutil.copytree(Path(renderer.__file__).parent, tmp_path / "renderer", copy_function=shutil.copyfile)
    program = f"""
import renderer
from renderer.base.kernels import loader
assert renderer.__file__.startswith({str(tmp_path)!r})
with loader.compiling("never"):
    renderer.render({request!r})
"""
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
