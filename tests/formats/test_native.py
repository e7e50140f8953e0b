"""FBX, 3DS, STEP, IGES and KTX2, and the child process that reads them."""

import ctypes
import re
import sys
import threading

import psutil
import pytest

from renderer.base import deadline
from renderer.base.cache import ByteCache
from renderer.base.limits import Limits
from renderer.formats.native import cad, process
from renderer.formats.upload import Budget, Upload
from tests.formats.checks import area, per_corner, read, refusal, volume
from tests.formats.native_samples import fbx, iges, ktx2, step, three_ds, with_ktx2
from tests.formats.samples import VOLUME, image

pytestmark = pytest.mark.process
HAS_LANDLOCK = sys.platform == "linux" and ctypes.CDLL(None).syscall(444, None, 0, 1) > 0


@pytest.fixture(autouse=True)
def nothing_kept(monkeypatch):
    monkeypatch.setattr(process, "_converted", ByteCache(1 << 20))


@pytest.fixture
def stand_in(tmp_path, monkeypatch):
    """Puts a library that runs one line in the place of OpenCASCADE."""

    def install(line):
        (tmp_path / "stand_in.py").write_text(f"import os, time\ndef load(*_, **__):\n    {line}")
        monkeypatch.syspath_prepend(tmp_path)
        monkeypatch.setitem(process._LIBRARIES, "cad", "stand_in")

    return install


def test_fbx_in_its_own_unit_and_axes():
    model = read(fbx(embedded=image()))
    assert (model.format, model.up, model.unit, model.parts) == ("fbx", "z", 0.0254, [("roof", 0, 6)])
    assert model.mesh.vertices.max(axis=0).tolist() == [11.5, 1.5, 2.25]
    assert model.mesh.surfaces[0].texture.bitmap.texels.shape == (1, 2, 4)


def test_an_fbx_texture_comes_from_the_upload_alone(tmp_path):
    (tmp_path / "t.png").write_bytes(image())
    data = fbx(tmp_path / "t.png")
    assert read(data).mesh.surfaces[0].texture is None
    assert read({"m.fbx": data, "t.png": image()}).mesh.surfaces[0].texture


def test_a_long_path_is_quoted_with_its_file():
    assert "wood.png' is not among" in read(fbx("C:/" + "folder/" * 30 + "wood.png")).warnings[0]


def test_an_fbx_does_not_glow_all_over_for_want_of_its_emission_map():
    color = b'"phong"\nProperties70: {\nP: "EmissiveColor", "Color", "", "A",1,1,0\n}'
    glowing = fbx().replace(b'"phong"', color)
    assert read(glowing).mesh.surfaces[0].emissive == (1, 1, 0, 1)
    assert read(glowing.replace(b'"DiffuseColor"', b'"EmissiveColor"')).mesh.surfaces[0].emissive == (0, 0, 0, 1)


def test_3ds():
    model = read(three_ds())
    assert (model.format, model.up, model.mesh.surfaces[0].color) == ("3ds", "z", (1, 0, 0, 1))
    assert model.mesh.vertices.max(axis=0).tolist() == [1.5, 1.5, 2.25]


def test_3ds_objects_keep_their_names_and_are_smooth_only_within_a_group():
    flat, smooth = read(three_ds(group=0, is_red=False)), read(three_ds(group=1))
    assert (flat.parts, flat.mesh.surfaces[0].color) == ([("a", 0, 6)], None)
    on_the_base = [per_corner(each.mesh.shading_normals)[:6] for each in (flat, smooth)]
    assert [(normals == [0, 0, -1]).all() for normals in on_the_base] == [True, False]


def test_a_step_file_that_has_lost_a_face_says_so():
    model = read(step().replace(b"#215=", b"#999="))
    assert (model.mesh.faces.rows, "faces may be missing" in model.warnings[0]) == (5, True)
    assert "breaks off" in refusal(step()[:-99])


def test_step_is_in_its_own_unit_and_is_converted_once(monkeypatch):
    model = read(step())
    assert (model.format, model.unit, model.parts, model.mesh.surfaces[0].metallic) == (
        "step",
        0.0254,
        [("roof", 0, 6)],
        0,
    )
    assert (model.mesh.lines.rows, model.warnings) == (0, [])
    monkeypatch.delattr(process, "_run")
    assert volume(read(step()).mesh) == pytest.approx(VOLUME)


def test_iges():
    model = read(iges())
    assert (model.format, model.unit, area(model.mesh)) == ("iges", 0.0254, pytest.approx(6))


def test_a_step_file_cannot_draw_another_from_the_disk(tmp_path):
    (tmp_path / "other.step").write_bytes(step())
    data = step(tmp_path / "other.step")
    assert "refers to other files" in refusal(data)
    assert b"DOCUMENT_FILE" not in cad.without_references(data, Upload({}, Budget(Limits())))


def test_a_step_part_with_documents_keeps_its_shape():
    listed = rb"PRODUCT_DEFINITION_WITH_ASSOCIATED_DOCUMENTS(\1,(#31));#31=DOCUMENT_FILE('a.pdf','','',$,'',$);"
    model = read(re.sub(rb"PRODUCT_DEFINITION\((.*?)\);", listed, step()))
    assert (volume(model.mesh), len(model.warnings)) == (pytest.approx(VOLUME), 1)


def test_ktx2():
    texels = read(with_ktx2(ktx2())).mesh.surfaces[0].texture.bitmap.texels
    assert texels.tolist() == [[[255, 128, 0, 255]] * 4] * 4
    assert "damaged" in read(with_ktx2(ktx2()[:90])).warnings[0]
    assert "VIEWPIPE_MAX_TEXTURE_PIXELS" in refusal(with_ktx2(ktx2()), max_texture_pixels=15)


def test_without_the_extra(api, monkeypatch):
    monkeypatch.setattr(process, "find_spec", lambda _: None)
    answer = api.client.post("/v1/render/file", content=step())
    assert (answer.status_code, "viewpipe[formats]" in answer.text) == (415, True)
    assert "viewpipe[formats]" in read(with_ktx2(ktx2())).warnings[0]


def test_a_crash_costs_only_its_request(api, stand_in):
    stand_in("os.abort()")
    answer = api.client.post("/v1/models", content=step())
    assert (answer.status_code, "crashed" in answer.text) == (422, True)
    assert api.client.post("/v1/models", content=three_ds()).status_code == 201


def test_a_hang_ends_at_the_deadline(stand_in):
    stand_in("time.sleep(600)")
    before, stop = set(psutil.Process().children()), deadline.new_flag()
    threading.Timer(0.2, stop.fill, [True]).start()
    with deadline.watching(stop), pytest.raises(deadline.StoppedError):
        read(step())
    assert set(psutil.Process().children()) <= before


@pytest.mark.parametrize("line", ["held = b'x' * 2**26; time.sleep(600)", "return bytes(2**40)"])
def test_memory_is_bounded(stand_in, line):
    stand_in(line)
    assert "VIEWPIPE_MAX_UNPACKED_BYTES" in refusal(step(), max_unpacked_bytes=50 * 2**20)


@pytest.mark.parametrize("mode", ["r", "w"])
def test_the_child_opens_no_other_file_where_the_kernel_can_forbid_it(stand_in, tmp_path, mode):
    (tmp_path / "other").touch()
    stand_in(f"open({str(tmp_path / 'other')!r}, {mode!r})")
    assert ("Permission denied" in refusal(step())) == HAS_LANDLOCK
