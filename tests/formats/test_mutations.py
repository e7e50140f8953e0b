"""Damaged files give a sound mesh or a `RequestError`, and nothing else."""

import json
import os
import random
import re
import struct

import pytest

from tests.formats.samples import data_uri
from tests.formats.seeds import NATIVE_SEEDS, SEEDS, read_as, read_or_refuse

ROUNDS = int(os.environ.get("VIEWPIPE_MUTATIONS", "150"))
NUMBERS = [0, 1, 2, 3, 4, 7, -1, 0.5, 255, 5121, 5126, 2**31 - 1, 2**31, 2**63, 10**30, -1e38, 1e308, 1e-320]
WORDS = [str(number).encode() for number in NUMBERS] + [b"", b"nan", b"inf", b"\n", b"/", b"\\", b"#", b"list", b"\xff"]
VALUES = [*NUMBERS, None, True, "", "VEC4", "data:;base64,A", [], {}, [0], [0, 0], float("nan")]
every_seed = pytest.mark.parametrize(
    ("kind", "seed"),
    [pytest.param(kind, seed, id=f"{kind} {n}") for kind, seeds in SEEDS.items() for n, seed in enumerate(seeds)],
)


def mutated(data, chance):
    at = chance.randrange(len(data) + 1)
    words = [match.span() for match in re.finditer(rb"[-\w.]+", data)] or [(0, 0)]
    first, end = chance.choice(words)
    other = data[slice(*chance.choice(words))]
    lines = data.splitlines(keepends=True) or [b""]
    line = chance.randrange(len(lines))
    return chance.choice(
        [
            data[:at],
            data[:at] + chance.randbytes(1) + data[at + 1 :],
            data[:at] + chance.choice([b"\xff" * 4, bytes(4), b"\x7f\xff\xff\x7f"]) + data[at + 4 :],
            data[:at] + data[at + chance.randrange(9) :],
            data[:first] + chance.choice(WORDS) + data[end:],
            data[:first] + chance.choice(WORDS) + data[end:],
            data[:first] + other + data[end:],
            b"".join(lines[:line] + lines[line + 1 :]),
            b"".join([*lines[:line], chance.choice(lines), *lines[line:]]),
        ]
    )


def places(tree):
    """Every (container, key) in some JSON."""
    for key in tree if isinstance(tree, dict) else range(len(tree)) if isinstance(tree, list) else ():
        yield tree, key
        yield from places(tree[key])


@every_seed
def test_the_seeds_are_sound(kind, seed):
    assert read_as(kind, seed).mesh.element_count


@every_seed
def test_mutated_bytes_words_and_lines(kind, seed):
    chance = random.Random(seed)
    for _ in range(ROUNDS):
        data = seed
        for _ in range(chance.randint(1, 3)):
            data = mutated(data, chance)
        read_or_refuse(kind, data)


@pytest.mark.process
@pytest.mark.parametrize("kind", NATIVE_SEEDS)
def test_mutated_files_for_native_readers(kind):
    chance = random.Random(kind)
    for _ in range(ROUNDS // 40):
        read_or_refuse(kind, mutated(NATIVE_SEEDS[kind], chance))


@pytest.mark.parametrize("seed", SEEDS["gltf"], ids=["posed", "textured", "compressed"])
def test_mutated_json(seed):
    chance = random.Random(seed)
    end = 20 + struct.unpack_from("<I", seed, 12)[0]
    for _ in range(ROUNDS):
        tree = json.loads(seed[20:end])
        tree["buffers"][0]["uri"] = data_uri(seed[end + 8 :])
        for container, key in chance.sample(list(places(tree)), chance.randint(1, 2)):
            container[key] = chance.choice([chance.randrange(6), chance.choice(VALUES)])
        read_or_refuse("gltf", json.dumps(tree).encode())
