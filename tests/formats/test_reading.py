"""What holds for every format: detection, archives, side files and limits."""

import struct
import subprocess
import sys
import tracemalloc
import zipfile
import zlib

import numpy as np
import pytest

from renderer.base.errors import UnknownFormatError
from tests.formats import samples
from tests.formats.checks import outlines, read, refusal, volume
from tests.formats.samples import EVERY_KIND, Gltf, image, zipped

every_kind = pytest.mark.parametrize(("data", "kind", "faces"), EVERY_KIND.values(), ids=EVERY_KIND)
TEXTURED = "mtllib {}\nusemtl a\nv 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nf 1/1 2/1 3/1\n"


@every_kind
@pytest.mark.parametrize("name", ["", "wrong.stl", "wrong.OBJ", "upload.bin"])
def test_content_tells_the_format(data, kind, faces, name):
    model = read({name: data})
    assert (model.format, model.warnings) == (kind, [])
    assert model.up == ("z" if kind in ("stl", "3mf") else "y")
    assert outlines(model.mesh) == samples.positions(faces)
    assert len(model.mesh.vertices) == 5
    assert volume(model.mesh) == pytest.approx(samples.VOLUME)
    [surface] = model.mesh.surfaces
    assert surface.color is None
    assert surface.double_sided == (kind in ("obj", "stl", "ply", "off"))


@every_kind
def test_a_zip_may_hold_any_format(data, kind, faces):
    inner = zipped({"folder/": "", "folder/model": data, "__MACOSX/folder/._model.stl": "x", "README.txt": "Hello"})
    for archive in (inner, zipped({"inner.zip": inner}, zipfile.ZIP_STORED)):
        model = read({"download.zip": archive})
        assert (model.format, model.warnings) == (kind, [])
        assert outlines(model.mesh) == samples.positions(faces)


@pytest.mark.parametrize("data", [b"", b"Hello", image(), b'{"scene": {}}', bytes(500), zipped({"a.txt": "a"})])
def test_what_is_no_model_is_an_unknown_format(data):
    with pytest.raises(UnknownFormatError, match="OBJ, STL" if data else "empty"):
        read({"thing": data})


@pytest.mark.parametrize("suffix", ["obj", "stl", "ply", "off", "gltf", "glb", "3mf"])
@pytest.mark.parametrize("data", [b"", b"<html>Not found</html>", image()])
def test_a_name_makes_nonsense_a_damaged_file_of_that_format(suffix, data):
    assert refusal({f"thing.{suffix}": data}).startswith(f"thing.{suffix}: ")


def test_of_several_models_the_richest_is_read_in_any_order():
    files = {"a.stl": samples.stl_binary(), "b.glb": Gltf().glb()}
    for model in (read(files), read(dict(reversed(files.items())))):
        assert model.format == "glb"
        assert "'a.stl'" in model.warnings[0]


@pytest.mark.parametrize(
    ("reference", "uploaded"),
    [
        ("maps\\Wood.PNG", "Materials/maps/wood.png"),
        ("../maps/wood.png", "maps/wood.png"),
        ("C:\\Users\\me\\wood.png", "textures/wood.png"),
        ("maps/wood.png", "wood.png"),
        ("old%20wood.png", "old wood.png"),
        ('"old wood.png"', "old wood.png"),
        ("ch\u00eane.png", "che\u0302ne.png"),
    ],
)
def test_side_files_are_found_however_they_are_spelt(reference, uploaded):
    library = f"newmtl a\nmap_Kd {reference}\n"
    model = read({"m.obj": TEXTURED.format("materials\\M.MTL"), "Materials/m.mtl": library, uploaded: image()})
    assert model.warnings == []
    assert model.mesh.surfaces[0].texture


def test_of_namesakes_the_one_in_the_named_folder_wins():
    files = {"m.obj": TEXTURED.format("m.mtl"), "m.mtl": "newmtl a\nmap_Kd B\\t.png"}
    files |= {"a/t.png": image([samples.RED]), "b/t.png": image([samples.BLUE]), "t.png": image([samples.GREEN])}
    assert read(files).mesh.surfaces[0].texture.bitmap.texels.tolist() == [[list(samples.BLUE)]]


def test_a_file_on_the_disk_is_never_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    gltf = Gltf()
    (tmp_path / "t.png").write_bytes(image())
    (tmp_path / "b.bin").write_bytes(gltf.binary)
    for folder in ("", f"{tmp_path}/", f"{tmp_path.as_uri()}/"):
        model = read({"m.obj": TEXTURED.format("m.mtl"), "m.mtl": f"newmtl a\nmap_Kd {folder}t.png"})
        assert model.mesh.surfaces[0].texture is None
        assert "not among the uploaded files" in model.warnings[0]
        assert "not among the uploaded files" in refusal(gltf.text(f"{folder}b.bin"))


@pytest.mark.parametrize("name", [name for name in EVERY_KIND if name != "obj"])
@pytest.mark.parametrize("share", [0.5, 0.75, 0.93])
def test_a_truncated_file_is_called_so(name, share):
    data = EVERY_KIND[name][0]
    assert "truncated" in refusal(data[: int(len(data) * share)])


def png_claiming(width, height):
    header = b"IHDR" + struct.pack(">II", width, height) + image()[24:29]
    return image()[:12] + header + struct.pack(">I", zlib.crc32(header)) + image()[33:]


def with_texture(data):
    return {"m.obj": TEXTURED.format("m.mtl"), "m.mtl": "newmtl a\nmap_Kd t.png", "t.png": data}


def zip_claiming(size):
    archive = bytearray(zipped({"a.obj": bytes(50_000_000)}))
    struct.pack_into("<I", archive, archive.index(b"PK\x01\x02") + 24, size)
    return bytes(archive)


def gltf_claiming(**accessor):
    gltf = Gltf()
    gltf.tree["accessors"][0] |= accessor
    return gltf.glb()


def gltf_of_many_copies():
    gltf = Gltf()
    gltf.primitive["indices"] = gltf.accessor([0, 1, 2] * 10_000, "u1")
    gltf.node["extensions"] = {"EXT_mesh_gpu_instancing": {"attributes": {"SCALE": gltf.accessor([[1, 1, 1]] * 5000)}}}
    return gltf.glb()


def doubling_components():
    twice = '<object id="{0}"><components><component objectid="{1}"/><component objectid="{1}"/></components></object>'
    resources = samples.object_3mf() + "".join(twice.format(number + 1, number) for number in range(1, 60))
    return samples.package_3mf(samples.model_3mf(resources, '<item objectid="60"/>'))


GREEDY = {
    "stl count": (lambda: samples.stl_binary()[:80] + b"\xff" * 4 + samples.stl_binary()[84:], "4,294,967,295"),
    "ply vertices": (lambda: samples.ply_binary().replace(b"vertex 5", b"vertex 2000000000"), "count is wrong"),
    "ply faces": (lambda: samples.ply_text().replace("face 5", "face " + "9" * 25), "count is wrong"),
    "ply list": (lambda: samples.ply_text().replace("\n4 0 3", "\n2000000000 0 3"), "count is wrong"),
    "off text": (lambda: samples.off().replace("5 5 8", "2000000000 1e30 8"), "count is wrong"),
    "off corners": (lambda: samples.off().replace("\n4 0 3", "\n2000000000 0 3"), "line 8"),
    "off binary": (lambda: samples.off_binary().replace(b"\0\0\0\5", b"\x7f\0\0\x7f"), "count is wrong"),
    "gltf count": (lambda: gltf_claiming(count=2_000_000_000), "2,000,000,000"),
    "gltf zeros": (lambda: gltf_claiming(count=2_000_000_000, bufferView=None), "VIEWPIPE_MAX_UNPACKED_BYTES"),
    "gltf copies": (gltf_of_many_copies, "VIEWPIPE_MAX_TRIANGLES"),
    "gltf objects": (lambda: Gltf(nodes=[{}] * 1_000_000).glb(), "VIEWPIPE_MAX_UNPACKED_BYTES"),
    "3mf components": (doubling_components, "VIEWPIPE_MAX_UNPACKED_BYTES"),
    "zip bomb": (lambda: zip_claiming(4_000_000_000), "VIEWPIPE_MAX_UNPACKED_BYTES"),
    "zip bomb within the limit": (lambda: zip_claiming(500_000_000), "unpack to 500,000,000"),
    "3mf tag": (lambda: samples.package_3mf(f'<model a="{"a" * 12_000_000}"/>'), "tag or a comment"),
    "zip that lies": (lambda: zip_claiming(10), "damaged"),
    "image": (lambda: with_texture(png_claiming(10_000, 10_000)), "VIEWPIPE_MAX_TEXTURE_PIXELS"),
    "vast image": (lambda: with_texture(png_claiming(60_000, 60_000)), "VIEWPIPE_MAX_TEXTURE_PIXELS"),
}


@pytest.mark.parametrize("name", GREEDY)
def test_a_file_that_asks_for_too_much_is_refused_before_it_gets_it(name):
    make, cause = GREEDY[name]
    files = make()
    refusal(files)  # Once for the imports and the compiler.
    tracemalloc.start()
    try:
        assert cause in refusal(files)
        assert tracemalloc.get_traced_memory()[1] < (400e6 if name.startswith("3mf") else 20e6)
    finally:
        tracemalloc.stop()


@every_kind
def test_the_limit_on_triangles_is_exact(data, kind, faces):
    read(data, max_triangles=6)
    assert "VIEWPIPE_MAX_TRIANGLES" in refusal(data, max_triangles=5)


def test_archives_that_cannot_be_opened_say_why():
    assert "deflate" in refusal(zipped({"a.obj": samples.obj()}, zipfile.ZIP_BZIP2))
    locked = bytearray(zipped({"a.obj": samples.obj()}))
    locked[locked.index(b"PK\x01\x02") + 8] |= 1
    assert "password" in refusal(bytes(locked))


def test_a_damaged_texture_is_a_warning():
    model = read(with_texture(image()[:45]))
    assert model.mesh.surfaces[0].texture is None
    assert "'t.png' is damaged" in model.warnings[0]


def test_nbytes_counts_the_textures():
    large, small = (read(with_texture(image(*np.zeros((side, side, 3))))).nbytes for side in (101, 1))
    # Four bytes a texel, held once as read and once more in the mipmaps, whose smaller levels add a third.
    assert large - small == pytest.approx(4 * (101 * 101 - 1) * (2 + 1 / 3), abs=1)


def test_slow_libraries_wait_until_they_are_needed():
    script = """
import sys
from renderer.formats import reading
assert not {"DracoPy", "renderer.formats.gltf.schema"} & set(sys.modules)
"""
    subprocess.run([sys.executable, "-c", f"import sys; sys.path[:] = {sys.path!r}{script}"], check=True)
