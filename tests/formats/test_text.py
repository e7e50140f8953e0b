"""Text as people save it."""

import codecs
import re

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from renderer.base.limits import Limits
from renderer.formats.table import read_table
from renderer.formats.upload import Budget, Upload
from tests.formats import samples
from tests.formats.checks import outlines, read, refusal
from tests.formats.samples import TEXTS

ANY_TEXT = {
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16 LE with a mark": lambda text: codecs.BOM_UTF16_LE + text.encode("utf-16-le"),
    "UTF-16 BE with a mark": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "UTF-16 LE": lambda text: text.encode("utf-16-le"),
    "UTF-16 BE": lambda text: text.encode("utf-16-be"),
    "UTF-32": lambda text: text.encode("utf-32"),
    "CR": lambda text: text.replace("\n", "\r"),
    "CRLF": lambda text: text.replace("\n", "\r\n"),
    "tabs": lambda text: text.replace(" ", "\t"),
    "blank lines": lambda text: "\n" + text.replace("\n", "\n \n\n"),
    "indented": lambda text: "  " + text.replace("\n", " \n\t "),
    "no last line end": str.rstrip,
}
LINE_BY_LINE = {
    "upper case": str.upper,
    "comments": lambda text: "# 1 2 3 \\\n" + text.replace("\n", " # v 1, 2\n#\n"),
    "Latin-1": lambda text: f"# mod\u00e8le\n{text}".encode("latin-1"),
    "continued lines": lambda text: re.sub(r"(?<=\d) (?=\d)", " \\\\\r\n  ", text),
    "decimal commas": lambda text: re.sub(r"\.(?=[257])", ",", text),
    "exponents": lambda text: text.replace("1.5", "+15E-001").replace("2.25", ".225d1"),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0"),
    "end-of-file mark": lambda text: text + "\x1a",
}


@pytest.mark.parametrize(
    ("name", "way"),
    [(name, way) for name in TEXTS for way in (ANY_TEXT if name == "gltf" else ANY_TEXT | LINE_BY_LINE)],
)
def test_every_way_of_saving_gives_the_same_mesh(name, way):
    text, kind, faces = TEXTS[name]
    model = read((ANY_TEXT | LINE_BY_LINE)[way](text))
    assert model.format == kind
    assert outlines(model.mesh) == samples.positions(faces)
    assert len(model.warnings) == (way == "decimal commas")


@pytest.mark.parametrize("encoding", ["utf-8", "latin-1", "utf-16"])
def test_names_survive_their_encoding(encoding):
    gltf = samples.Gltf()
    gltf.node["name"] = "fa\u00e7ade"
    for text in (f"o fa\u00e7ade\n{samples.obj()}", samples.stl_text("fa\u00e7ade"), gltf.text()):
        assert read(text.encode(encoding)).parts[0].name == "fa\u00e7ade"


@pytest.mark.parametrize("name", [name for name in TEXTS if name != "gltf"])
@pytest.mark.parametrize("wrong", ["0.75,0.75,2.25", "0.75;0.75;2.25", "1,000.75 0.75 2.25"])
def test_misused_commas_are_named_with_their_line(name, wrong):
    text = TEXTS[name][0].replace("0.75 0.75 2.25", wrong)
    line = text[: text.index(wrong)].count("\n") + 1
    message = refusal(text.replace("\n", "\r\n"))
    assert f"line {line}," in message
    assert "commas" in message


def numbers_in(text):
    return read_table(f"key {text}".encode(), Upload({}, Budget(Limits()))).numbers


@settings(derandomize=True, deadline=None, database=None)
@given(st.floats(-1e30, 1e30), st.sampled_from(["r", ".3f", ".8e", ".25f", ".20E"]))
def test_numbers_agree_with_python(value, style):
    text = repr(value) if style == "r" else format(value, style)
    assert numbers_in(text)[0] == pytest.approx(float(text), rel=5e-16, abs=1e-280)


def test_short_numbers_are_rounded_exactly():
    texts = [f"{value:.9f}" for value in np.random.default_rng(1).normal(size=2000) * 1000]
    assert numbers_in(" ".join(texts)).tolist() == [float(text) for text in texts]


def test_words_that_are_not_finite_numbers():
    assert np.isinf(numbers_in("nan -nan(ind) INF Infinity 1.#QNAN -1.#IND00")).tolist() == [True] * 6
    assert np.isnan(numbers_in("- . 1.2.3 1e 1e+ 0x10 e5 1f \\x")).tolist() == [True] * 9
