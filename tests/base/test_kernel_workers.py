"""Compiling in other processes, and the bar that shows it."""

import os
import subprocess
import sys

import pytest

pytestmark = pytest.mark.process

MODULE = """
import os
from renderer.base.jit import kernel
from renderer.base.kernels import compiler

def noting(name, *rest, compile_kernel=compiler.compile_kernel):
    with open("compiled", "a") as notes:
        print(name, os.getpid(), file=notes)
    return compile_kernel(name, *rest)

compiler.compile_kernel = noting
shared = kernel(lambda number: number * 2)
own = [(lambda step: kernel(lambda number: number + step))(step) for step in range(3)]
TASKS = [lambda last=last: last(shared(1)) for last in own]
"""


def run(program, folder, **streams):
    (folder / "example.py").write_text(MODULE)
    settings = {"VIEWPIPE_CACHE_DIR": str(folder / "cache"), "PYTHONPATH": os.pathsep.join(sys.path), "TERM": "xterm"}
    command = [sys.executable, "-c", f"import example\n{program}"]
    return subprocess.run(command, cwd=folder, env=os.environ | settings, check=True, **streams)


def test_workers_compile_each_kernel_once_and_leave_none_for_their_parent(tmp_path):
    program = """
from renderer.base.kernels import workers
assert not workers.runs_without_compiling(example.TASKS[0])
workers.compile_for("example")
assert all(map(workers.runs_without_compiling, example.TASKS))
"""
    assert run(program, tmp_path, capture_output=True).stderr == b""
    names = [line.split()[0] for line in (tmp_path / "compiled").read_text().splitlines()]
    assert len(names) == len(set(names)) == 4


def test_a_terminal_is_shown_a_bar_while_a_kernel_is_compiled(tmp_path):
    screen, terminal = os.openpty()
    run("example.shared(1)", tmp_path, stderr=terminal)
    os.close(terminal)
    with os.fdopen(screen, "rb", buffering=0) as shown:
        text = shown.read(4096).decode(errors="replace")
    assert "Compiling the renderer" in text
    assert "kernel 1" in text
