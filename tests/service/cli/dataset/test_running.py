"""A dataset is the same however it is drawn: at once or resumed, in one process, in several or on Dask."""

import re
import subprocess
from pathlib import Path

import pytest
from distributed import LocalCluster

from benchmarks.serving import ROOT, VIEWPIPE, kill_tree, spawned_by, wait_until
from service.cli.batch.sharing import SHARED
from service.cli.dataset.scenery import Scenery
from tests.support.datasets import SMALL, contents, dataset, read_json
from tests.support.uploads import STL

FLAGS = ("--views", 30, "--layout", "bop", *SMALL)


@pytest.fixture
def part(tmp_path):
    (tmp_path / "part.stl").write_bytes(STL)
    return tmp_path / "part.stl"


@pytest.fixture
def expected(tmp_path, part):
    dataset(part, tmp_path / "expected", *FLAGS)
    return contents(tmp_path / "expected")


def test_the_seed_decides_the_bytes(tmp_path, part, expected):
    dataset(part, tmp_path / "same", *FLAGS, "--seed", 0)
    dataset(part, tmp_path / "other", *FLAGS, "--seed", 1)
    assert contents(tmp_path / "same") == expected
    assert contents(tmp_path / "other")["train/000000/scene_gt.json"] != expected["train/000000/scene_gt.json"]


def test_an_interrupted_run_resumes(tmp_path, part, expected):
    folder = tmp_path / "expected"
    assert "0 drawn, 30 skipped" in dataset(part, folder, *FLAGS)
    journal = folder / ".viewpipe-dataset.jsonl"
    journal.write_bytes(b"".join(journal.read_bytes().splitlines(keepends=True)[:22])[:-9])
    (folder / "train/000000/scene_gt.json").unlink()
    assert "10 drawn, 20 skipped" in dataset(part, folder, *FLAGS)
    assert contents(folder) == expected
    (folder / "train/000000/rgb/000003.png").unlink()
    (folder / "train/000000/depth/000005.png").write_bytes(b"")
    assert "2 drawn, 28 skipped" in dataset(part, folder, *FLAGS)
    assert contents(folder) | {journal.name: b""} == expected | {journal.name: b""}


def test_only_force_writes_over_what_a_folder_holds(tmp_path, part, expected):
    folder, fewer = tmp_path / "expected", ("--views", 1, *SMALL)
    assert "other files" in dataset(part, tmp_path, *fewer, status=1)
    assert "other options" in dataset(part, folder, *FLAGS, "--color", "red", status=1)
    assert contents(folder) == expected
    (folder / "notes.txt").write_text("mine")
    dataset(part, folder, *fewer, "--force")
    names = {"notes.txt", ".viewpipe-dataset.jsonl", "annotations.json", "images/000000.png", "depth/000000.png"}
    assert {Path(name).as_posix() for name in contents(folder)} == names


def test_a_run_that_wrote_nothing_does_not_stand_in_the_way_of_the_next(tmp_path, part):
    assert "would fit" in dataset(part, tmp_path / "out", "--views", 1, "--depth-unit", 1e-9, *SMALL, status=1)
    assert "1 drawn" in dataset(part, tmp_path / "out", "--views", 1, *SMALL)


def test_a_cluster_draws_the_same_and_gets_the_model_once(tmp_path, part, expected, monkeypatch):
    sent, reduce = [], Scenery.__reduce__
    monkeypatch.setattr(Scenery, "__reduce__", lambda self: sent.append(self) or reduce(self))
    monkeypatch.setattr("renderer.base.parallel.set_threads", lambda _: None)
    loopback = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=2, threads_per_worker=1, processes=False, **loopback) as cluster:
        dataset(part, tmp_path / "out", *FLAGS, "--scheduler", cluster.scheduler_address)
    assert contents(tmp_path / "out") == expected
    assert len(sent) == 1
    assert not SHARED


@pytest.mark.process
def test_several_processes_draw_the_same_although_one_is_killed(tmp_path, part, expected):
    command = [*VIEWPIPE, "dataset", *map(str, (part, "-o", tmp_path / "out", *FLAGS, "--jobs", 2))]
    with subprocess.Popen(command, cwd=ROOT) as process:
        try:
            wait_until(lambda: spawned_by(process.pid))
            spawned_by(process.pid)[0].kill()
            assert process.wait(120) == 0
        finally:
            kill_tree(process)
    assert contents(tmp_path / "out") == expected


def test_the_manuals_request_takes_its_model_from_a_file(tmp_path, part):
    (text,) = re.findall(r"```text\n(.*?)```", (ROOT / "docs/datasets.md").read_text(), re.DOTALL)
    (tmp_path / "bench.json").write_text(text)
    dataset(tmp_path / "bench.json", tmp_path / "out", "--views", 1, "--model", f"gear={part}")
    assert [each["name"] for each in read_json(tmp_path / "out/annotations.json")["categories"]] == ["ball", "gear"]


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ((), "Give --views"),
        (("--views", 1, "--cameras", "x"), "not both"),
        (("--cameras", "nowhere"), "No such file"),
        (("--hemisphere",), "go with --views"),
        (("--views", 1, "--distance", "nan"), "above 0"),
        (("--views", 1, "--layout", "yolo"), "coco, bop or nerf"),
        (("--views", 1, "--layout", "bop", "--by", "part"), "--layout coco"),
        (("--views", 1, "--view", "top"), "--view has no use"),
        (("--cameras", "x", "--fov", 20), "--fov has no use"),
        (("--views", 1, "--turntable", 4), "--views or --turntable"),
        (("--views", 1, "--format", "svg"), "png, jpeg or webp"),
        (("--views", 1, "--model", "a=b"), "no request"),
        (("--views", 1, "--obj-id", 1), "--layout bop"),
        (("--views", 1, "--depth-unit", 1e-9, *SMALL), "would fit"),
    ],
)
def test_a_bad_command_says_why(tmp_path, part, flags, words):
    assert words in dataset(part, tmp_path / "out", *flags, status=1)
