"""`viewpipe batch`, on this machine's cores and on a real Dask cluster."""

import gzip
import json
import os
import re
import subprocess
import sys
from contextlib import ExitStack, closing
from pathlib import Path

import pytest
from distributed import Client, LocalCluster

from benchmarks.serving import ROOT, VIEWPIPE, free_port, kill_tree, spawned_by, wait_until
from renderer import Limits
from renderer.options import ViewOptions
from renderer.warmup import warm_up
from service.cli.batch import pools
from service.cli.batch.plan import plan
from service.cli.local import draw
from tests.formats import samples
from tests.support.scenes import BOX, scene
from tests.support.uploads import PAINTED_OBJ, STL, is_red, pixels

COUNT = 24


def write(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


@pytest.fixture
def start():
    warm_up()
    with ExitStack() as stack:

        def start(*command, **options):
            process = stack.enter_context(subprocess.Popen(command, cwd=ROOT, text=True, **options))
            stack.callback(kill_tree, process)
            return process

        yield start


def batch(start, folder, *options):
    return start(*VIEWPIPE, "batch", folder / "in", "-o", folder / "out", *options, stderr=subprocess.PIPE)


def ending(process):
    report = process.communicate(timeout=120)[1]
    return process.returncode, report


def write_slow_requests(folder):
    """Each has a width of its own, so that a picture under the wrong name would show."""
    requests = {f"{n}.json": scene(*[BOX] * 30, image={"width": 900 + n, "height": 900}) for n in range(COUNT)}
    write(folder / "in", {name: json.dumps(request).encode() for name, request in requests.items()})


def finished(folder):
    return list((folder / "out").glob("*.png"))


def assert_all_drawn(folder):
    widths = {int(file.stem): pixels(file.read_bytes()).shape[1] for file in finished(folder)}
    assert widths == {number: 900 + number for number in range(COUNT)}


@pytest.mark.parametrize(
    ("inputs", "output", "pictures"),
    [
        (["a"], "out", {"out/Part.obj.png", "out/part.stl.png", "out/deep/v1.2.png"}),
        (["a/part.stl", "b", "b/part.stl"], "out", {"out/a/part.stl.png", "out/b/part.stl.png"}),
        (["b"], "b", {"b/part.stl.png"}),
    ],
)
def test_no_picture_takes_anothers_name_or_a_textures(tmp_path, monkeypatch, inputs, output, pictures):
    names = ("a/part.stl", "a/Part.obj", "a/part.mtl", "a/deep/v1.2.GLB", "a/.git/x.json", "b/part.stl", "b/part.png")
    write(tmp_path, dict.fromkeys(names, b""))
    monkeypatch.chdir(tmp_path)
    tasks = plan([Path(name) for name in inputs], Path(output), ".png")
    assert sorted(task.target.as_posix() for task in tasks) == sorted(pictures)


def test_a_request_with_frames_becomes_a_sheet():
    request = json.dumps(scene(BOX) | {"turntable": {"frames": 4}}).encode()
    assert pixels(draw(request, ViewOptions.checked({"format": "png"}), Limits()).content).shape == (200, 200, 4)


def test_json_in_a_folder_is_passed_over_unless_it_is_a_request_or_a_model(tmp_path):
    request = json.dumps({"image": {}} | scene(BOX)).encode()
    drawn = {"a.json": request, "b.json.gz": gzip.compress(request), "cut.json": request[:-9], "part.stl": STL}
    drawn |= {"model.json": samples.Gltf().text().encode(), "wide.json": request.decode().encode("utf-16")}
    others = {"part.json": b'{"scene": "kitchen"}', "list.json": b"[1]", "notes.json": b"// {", "empty.json": b""}
    write(tmp_path, drawn | others | {"nested.json": b'{"made_from": {"scene": {}}}'})
    tasks = plan([tmp_path], Path("out"), ".png")
    assert {task.source.name for task in tasks} == drawn.keys()
    assert Path("out/part.png") in {task.target for task in tasks}
    assert len(plan([tmp_path / "list.json"], Path("out"), ".png")) == 1


@pytest.mark.process
def test_a_batch_goes_on_past_a_bad_file_and_later_skips_what_is_done(start, tmp_path):
    write(tmp_path / "in", {"cut.stl": STL[:-9], "scene.json": json.dumps(scene(BOX)).encode()})
    write(tmp_path / "in/red", PAINTED_OBJ)
    status, report = ending(batch(start, tmp_path, "--width", "64"))
    assert status == 1
    assert report.endswith(f"2 drawn, 0 skipped, 1 failed.\nfailed: {tmp_path}/in/cut.stl\n")
    assert is_red(pixels((tmp_path / "out/red/pyramid.png").read_bytes()))
    assert pixels((tmp_path / "out/scene.png").read_bytes()).shape == (100, 64, 4)

    write(tmp_path / "in", {"cut.stl": STL})
    os.utime(tmp_path / "out/scene.png", (0, 0))
    status, report = ending(batch(start, tmp_path))
    assert (status, report.splitlines()[-1]) == (0, "2 drawn, 1 skipped, 0 failed.")


@pytest.mark.process
def test_a_local_batch_completes_although_a_worker_is_killed(start, tmp_path):
    write_slow_requests(tmp_path)
    process = batch(start, tmp_path, "--jobs", "2")
    wait_until(lambda: finished(tmp_path))
    spawned_by(process.pid)[0].kill()
    assert len(finished(tmp_path)) < COUNT
    assert ending(process)[0] == 0
    assert_all_drawn(tmp_path)


@pytest.mark.process
def test_a_batch_on_a_cluster_completes_although_a_worker_is_killed(start, tmp_path):
    write_slow_requests(tmp_path)
    port, dask = free_port(), (sys.executable, "-m", "dask")
    local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
    address = f"tcp://127.0.0.1:{port}"
    start(*dask, "scheduler", "--port", str(port), *local)
    alone = ("--nthreads", "1", "--no-nanny", "--local-directory", tmp_path)
    victim, _ = (start(*dask, "worker", address, "--name", name, *alone, *local) for name in ("victim", "survivor"))
    with Client(address, timeout=60, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=60)
        workers = client.scheduler_info()["workers"]
        (doomed,) = (place for place, worker in workers.items() if worker["name"] == "victim")
        process = batch(start, tmp_path, "--scheduler", address)
        wait_until(lambda: finished(tmp_path) and client.processing()[doomed])
        victim.kill()
        assert len(finished(tmp_path)) < COUNT
        status, report = ending(process)
    assert status == 0, report
    assert_all_drawn(tmp_path)


def test_dask_workers_on_one_machine_share_its_cores(monkeypatch):
    chosen = []
    monkeypatch.setattr(pools, "available_cores", lambda: 12)
    monkeypatch.setattr(pools.parallel, "set_threads", chosen.append)
    loopback = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(n_workers=2, threads_per_worker=2, processes=False, **loopback) as cluster,
        closing(pools.ClusterPool(cluster.scheduler_address)) as pool,
    ):
        assert pool.size == 4
        assert pool.submit(abs, -1).result(60) == 1
    assert chosen == [3]


def test_the_documented_dask_command_gives_each_worker_one_thread():
    (command,) = re.findall(r"dask worker .*", (ROOT / "docs/operations.md").read_text())
    assert "--nthreads 1" in command
    assert "auto" not in command  # With it, Dask chooses the threads as well.
