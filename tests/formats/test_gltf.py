import math
import struct

import DracoPy
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.formats.checks import drawn, outlines, per_corner, read, refusal, volume
from tests.formats.samples import BLUE, TRIANGLES, VERTICES, VOLUME, Gltf, data_uri, image, positions

QUARTER_TURN_ABOUT_Z = [0, 0, math.sqrt(0.5), math.sqrt(0.5)]
X, Y, Z = np.transpose(VERTICES)


def mesh_of(gltf):
    return read(gltf.glb()).mesh


def surface_of(gltf, **material):
    gltf.primitive["material"] = gltf.add("materials", material)
    return mesh_of(gltf).surfaces[0]


def test_nodes_scale_then_rotate_then_translate_within_their_parents():
    child = {"mesh": 0, "scale": [2, 1, 1], "rotation": QUARTER_TURN_ABOUT_Z, "translation": [10, 0, 0]}
    parent = {"children": [1], "matrix": [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 3, 0, 0, 0, 7, 1]}
    assert_allclose(mesh_of(Gltf(nodes=[parent, child])).vertices.T, [10 - Y, 2 * X, 3 * Z + 7], atol=1e-12)


def test_faces_run_in_node_then_primitive_order_in_the_default_scene():
    nodes = [{"mesh": 0, "name": name, "translation": [10 * n, 0, 0]} for n, name in enumerate("abcde")]
    nodes[2]["children"] = [0, 4]
    nodes[4]["extensions"] = {"KHR_node_visibility": {"visible": False}}
    gltf = Gltf(nodes=nodes, scenes=[{"nodes": [3]}, {"nodes": [2, 1]}], scene=1, materials=[{}])
    gltf.tree["meshes"][0]["primitives"] += [
        {**gltf.primitive, "indices": gltf.accessor([4, 2, 1], "u1"), "material": 0}
    ]
    model = read(gltf.glb())
    assert model.parts == [("c", 0, 7), ("a", 7, 7), ("b", 14, 7)]
    faces = np.array(positions([*TRIANGLES, [4, 2, 1]]))
    assert outlines(model.mesh) == np.concatenate([np.add(faces, [x, 0, 0]) for x in (20, 20, 10)]).tolist()
    assert [model.mesh.surfaces[number].metallic for number in model.mesh.element_surfaces] == ([0] * 6 + [1]) * 3


def test_a_mirrored_node_stays_right_side_out_and_its_normals_follow():
    gltf = Gltf()
    gltf.attributes["NORMAL"] = gltf.accessor([[0.6, 0.8, 0]] * 5)
    gltf.node["scale"] = [-3, 4, 1]
    mesh = mesh_of(gltf)
    assert volume(mesh) == pytest.approx(12 * VOLUME)
    assert_allclose(per_corner(mesh.normals), [[-math.sqrt(0.5), math.sqrt(0.5), 0]] * 18, atol=1e-6)


def test_without_normals_faces_are_flat_however_shallow_their_edges():
    gltf = Gltf()
    gltf.node["scale"] = [1, 1, 0.01]
    normals = per_corner(mesh_of(gltf).shading_normals).reshape(6, 3, 3)
    assert_allclose(normals, normals[:, [0, 0, 0]], atol=1e-6)


@pytest.mark.parametrize(
    ("mode", "faces", "lines", "points"),
    [
        (0, [], [], [0, 1, 2, 3, 4]),
        (1, [], [[0, 1], [2, 3]], []),
        (2, [], [[0, 1, 2, 3, 4, 0]], []),
        (3, [], [[0, 1, 2, 3, 4]], []),
        (4, [[0, 1, 2]], [], []),
        (5, [[0, 1, 2], [1, 3, 2], [2, 3, 4]], [], []),
        (6, [[1, 2, 0], [2, 3, 0], [3, 4, 0]], [], []),
    ],
)
def test_primitive_modes(mode, faces, lines, points):
    gltf = Gltf()
    gltf.primitive |= {"mode": mode, "indices": None}
    mesh = mesh_of(gltf)
    assert (mesh.faces.to_lists(), mesh.lines.to_lists(), mesh.points.tolist()) == (faces, lines, points)


def test_interleaved_and_quantised_accessors():
    gltf = Gltf(extensionsRequired=["KHR_mesh_quantization"])
    rows = b"".join(struct.pack("<3h2x3Bx3bx", *(int(4 * c) for c in at), 255, 0, 51, -128, 0, 0) for at in VERTICES)
    common = {"bufferView": gltf.view(rows, byteStride=16), "count": 5, "type": "VEC3"}
    for name, offset, component in (("POSITION", 0, 5122), ("COLOR_0", 8, 5121), ("NORMAL", 12, 5120)):
        accessor = {**common, "byteOffset": offset, "componentType": component, "normalized": offset > 0}
        gltf.attributes[name] = gltf.add("accessors", accessor)
    mesh = mesh_of(gltf)
    assert_allclose(mesh.vertices / 4, VERTICES)
    assert_allclose(mesh.vertex_colors, [[1, 0, 0.2, 1]] * 5)
    assert_allclose(mesh.normals.values, [[-1, 0, 0]] * 5)


@pytest.mark.parametrize("base", [0, None])
def test_sparse_accessors(base):
    gltf = Gltf()
    indices = {"bufferView": gltf.view(b"\4"), "componentType": 5121}
    sparse = {"count": 1, "indices": indices, "values": {"bufferView": gltf.view(struct.pack("<3f", 7, 8, 9))}}
    gltf.tree["accessors"][0] |= {"bufferView": base, "sparse": sparse}
    assert mesh_of(gltf).vertices.tolist() == [*([[0, 0, 0]] * 4 if base is None else VERTICES[:4]), [7, 8, 9]]


def test_instances_apply_before_their_node():
    gltf = Gltf()
    attributes = {"TRANSLATION": gltf.accessor([[0, 0, 1], [5, 0, 0]]), "SCALE": gltf.accessor([[1, 1, 1], [1, 1, -1]])}
    gltf.node |= {"scale": [2, 2, 2], "extensions": {"EXT_mesh_gpu_instancing": {"attributes": attributes}}}
    mesh = mesh_of(gltf)
    assert_allclose(mesh.vertices.T / 2, np.hstack([[X, Y, Z + 1], [X + 5, Y, -Z]]))
    assert volume(mesh) == pytest.approx(16 * VOLUME)


def test_default_morph_weights_of_the_node_or_else_the_mesh():
    gltf = Gltf()
    gltf.primitive["targets"] = [{"POSITION": gltf.accessor([shift] * 5)} for shift in ([4, 0, 0], [0, 4, 0])]
    gltf.tree["meshes"][0]["weights"] = [0.5, 0.25]
    assert_allclose(mesh_of(gltf).vertices.T, [X + 2, Y + 1, Z])
    gltf.node["weights"] = [0, -1]
    assert_allclose(mesh_of(gltf).vertices.T, [X, Y - 4, Z])


def skinned():
    gltf = Gltf()
    joints = [gltf.add("nodes", {"rotation": QUARTER_TURN_ABOUT_Z}), gltf.add("nodes", {"translation": [0, 0, 5]})]
    unbinding = gltf.accessor([np.eye(4).ravel(), [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, -1, 1]])
    gltf.node |= {"skin": gltf.add("skins", {"joints": joints, "inverseBindMatrices": unbinding}), "scale": [9, 9, 9]}
    gltf.attributes["JOINTS_0"] = gltf.accessor([[0, 1, 0, 0]] * 5, "u1")
    gltf.attributes["WEIGHTS_0"] = gltf.accessor([[51, 204, 0, 0]] * 5, "u1", normalized=True)
    return gltf


def test_a_skin_is_posed_by_its_joints_and_not_by_its_node():
    expected = 0.2 * np.array([-Y, X, Z]) + 0.8 * np.array([X, Y, Z + 4])
    assert_allclose(mesh_of(skinned()).vertices.T, expected, atol=1e-6)


def test_a_skin_under_a_mirroring_root_stays_right_side_out():
    gltf = skinned()
    gltf.attributes["NORMAL"] = gltf.accessor([[0, 0, 1]] * 5)
    upright = volume(mesh_of(gltf))
    gltf.tree["scenes"] = [{"nodes": [gltf.add("nodes", {"scale": [1, 1, -1], "children": [0, 1, 2]})]}]
    assert volume(mesh_of(gltf)) == pytest.approx(upright)
    assert_allclose(per_corner(mesh_of(gltf).normals), [[0, 0, -1]] * 18, atol=1e-6)


@pytest.mark.parametrize("empty", [{}, {"nodes": []}])
def test_an_empty_default_scene_shows_nothing(empty):
    frame = drawn(Gltf(scenes=[{"nodes": [0]}, empty], scene=1).glb())
    assert (frame.object_id == -1).all()
    assert any("default scene" in warning for warning in frame.warnings)


def compressed(change=bytes, position=0, **options):
    gltf = Gltf(extensionsRequired=["KHR_draco_mesh_compression"])
    data = DracoPy.encode(np.array(VERTICES), np.array(TRIANGLES), **options)
    draco = {"bufferView": gltf.view(change(data)), "attributes": {"POSITION": position}}
    gltf.primitive["extensions"] = {"KHR_draco_mesh_compression": draco}
    for accessor in gltf.tree["accessors"]:
        del accessor["bufferView"]
    return gltf


@pytest.mark.parametrize("options", [{"preserve_order": True}, {"compression_level": 7}, {"create_metadata": True}])
def test_draco(options):
    data = compressed(**options).glb()
    assert volume(read(data).mesh) == pytest.approx(VOLUME, rel=1e-3)
    assert "needs 6 triangles" in refusal(data, max_triangles=5)
    assert "Draco" in refusal(compressed(lambda data: data[:-20], **options).glb())


@pytest.mark.parametrize("is_marked", [False, True])
@pytest.mark.parametrize(("dtype", "draco_type"), [("i1", 1), ("u1", 2), ("i2", 3), ("u2", 4)])
def test_draco_attributes_are_scaled_by_their_accessors_type(dtype, draco_type, is_marked):
    limits = np.iinfo(dtype)
    values = np.array([[limits.max, limits.min + 1, 51 + row] for row in range(5)], dtype)
    # The encoder takes unsigned numbers only, so their type and the flag for fractions are set in its output.
    written, meant = bytes([4, 2 * values.itemsize, 3, 0, 7]), bytes([4, draco_type, 3, is_marked, 7])
    generic = {7: values.view(f"u{values.itemsize}")}
    gltf = compressed(lambda data: data.replace(written, meant), 7, preserve_order=True, generic_attributes=generic)
    gltf.primitive["extensions"]["KHR_draco_mesh_compression"]["attributes"] |= {"COLOR_0": 7}
    gltf.attributes |= dict.fromkeys(("POSITION", "COLOR_0"), gltf.accessor(values, dtype, normalized=True))
    mesh = mesh_of(gltf)
    assert_allclose(mesh.vertices, values / limits.max, rtol=1e-6)
    assert_allclose(mesh.vertex_colors[:, :3], (values / limits.max).clip(0), rtol=1e-6)


def test_a_draco_mesh_that_claims_too_many_points_is_not_decoded():
    gltf = compressed(lambda data: data[:12] + b"\xff\xff\xff\xff\x07" + data[13:], preserve_order=True)
    assert "VIEWPIPE_MAX_UNPACKED_BYTES" in refusal(gltf.glb())


def test_material_factors_become_srgb():
    pbr = {"baseColorFactor": [1, 0.5, 0, 0.25], "metallicFactor": 0.125}
    extensions = {"KHR_materials_unlit": {}, "KHR_materials_emissive_strength": {"emissiveStrength": 3}}
    surface = surface_of(
        Gltf(),
        pbrMetallicRoughness=pbr,
        emissiveFactor=[0, 0, 0.5],
        alphaMode="MASK",
        doubleSided=True,
        extensions=extensions,
    )
    half = 1.055 * 0.5 ** (1 / 2.4) - 0.055
    assert_allclose([surface.color, surface.emissive], [[1, half, 0, 1], [0, 0, half, 1]])
    assert (surface.opacity, surface.metallic, surface.roughness, surface.emissive_strength) == (0.25, 0.125, 1, 3)
    assert (surface.alpha_mode, surface.double_sided, surface.unlit) == ("mask", True, True)
    assert surface_of(Gltf()).alpha_mode == "opaque"


@pytest.mark.parametrize(("diffuse", "specular", "metallic"), [(1, 0.04, 0), (0, 1, 1)])
def test_specular_and_glossiness(diffuse, specular, metallic):
    given = {"diffuseFactor": [diffuse, 0, 0, 1], "specularFactor": [specular, 0, 0], "glossinessFactor": 0.75}
    surface = surface_of(Gltf(), extensions={"KHR_materials_pbrSpecularGlossiness": given})
    assert_allclose([surface.metallic, surface.roughness, *surface.color], [metallic, 0.25, 1, 0, 0, 1], atol=1e-9)


def test_a_glossiness_map_becomes_a_roughness_map():
    gltf = Gltf()
    given = {"glossinessFactor": 0.5, "specularGlossinessTexture": gltf.texture([(9, 9, 9, 0), (9, 9, 9, 200)])}
    surface = surface_of(gltf, extensions={"KHR_materials_pbrSpecularGlossiness": given})
    assert (surface.roughness * surface.metallic_roughness_map.bitmap.texels[0, :, 1]).tolist() == [255, 155]


def textured():
    gltf = Gltf(samplers=[{"wrapS": 33071, "wrapT": 33648, "magFilter": 9728}])
    gltf.attributes |= {f"TEXCOORD_{number}": gltf.accessor([[number, 0.5]] * 5) for number in range(3)}
    moved = {"offset": [10, 20], "rotation": math.pi / 2, "scale": [2, 3], "texCoord": 2}
    material = {
        "pbrMetallicRoughness": {
            "baseColorTexture": gltf.texture([BLUE], sampler=0) | {"extensions": {"KHR_texture_transform": moved}},
            "metallicRoughnessTexture": gltf.texture(),
        },
        "normalTexture": {"index": 1, "scale": 2},
        "occlusionTexture": {"index": 1, "strength": 0.5},
        "emissiveTexture": {"index": gltf.add("textures", {"source": gltf.add("images", {"uri": data_uri(image())})})},
    }
    gltf.primitive["material"] = gltf.add("materials", material)
    return gltf


def test_maps_with_their_samplers_transforms_and_coordinates():
    mesh = mesh_of(textured())
    [surface] = mesh.surfaces
    texture = surface.texture
    assert (texture.wrap, texture.nearest, texture.bitmap.texels.tolist()) == (
        ("clamp", "mirror"),
        True,
        [[list(BLUE)]],
    )
    # A quarter turn counter-clockwise, where v runs down, takes (2, 3) to (3, -2).
    assert_allclose(np.reshape(texture.transform, (2, 3)) @ [1, 1, 1], [13, 18])
    assert [per_corner(mesh.uvs[each.uv_set])[0, 0] for each in (texture, surface.normal_map)] == [2, 0]
    assert surface.metallic_roughness_map.bitmap is surface.normal_map.bitmap is surface.occlusion_map.bitmap
    assert (surface.normal_scale, surface.occlusion_strength, bool(surface.emissive_map)) == (2, 0.5, True)


def test_missing_materials_and_textures_are_warnings():
    material = {"pbrMetallicRoughness": {"baseColorTexture": {"index": 0}}, "normalTexture": {"index": 5}}
    gltf = Gltf(materials=[material], textures=[{"source": 0}], images=[{"uri": "gone.png"}])
    gltf.tree["meshes"][0]["primitives"] = [{**gltf.primitive, "material": number} for number in (0, 9)]
    first, second, third = read({"a/m.gltf": gltf.text("My%20Data.bin"), "a/my data.bin": gltf.binary}).warnings
    assert ("gone.png" in first, "Texture 5" in second, "Material 9" in third) == (True, True, True)


@pytest.mark.parametrize(
    "name", ["KHR_lights_punctual", "KHR_materials_volume", "EXT_texture_avif", "EXT_structural_metadata"]
)
def test_a_required_extension_that_leaves_the_geometry_alone_is_a_warning(name):
    model = read(Gltf(extensionsUsed=[name], extensionsRequired=[name]).glb())
    assert (volume(model.mesh), [name in warning for warning in model.warnings]) == (pytest.approx(VOLUME), [True])


def test_any_other_extension_is_refused_only_if_it_is_required():
    assert "ACME_lightweight_meshes" in refusal(Gltf(extensionsRequired=["ACME_lightweight_meshes"]).glb())
    assert "ACME_packed_meshes" in refusal(Gltf(extensionsRequired=["ACME_packed_meshes"]).glb())
    assert "KHR_materials_sheen" in read(Gltf(extensionsUsed=["KHR_materials_sheen"]).glb()).warnings[0]


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        ({"nodes": [{"mesh": 0, "children": [0]}]}, "cycle"),
        ({"nodes": [{"children": [1]}, {"children": [2]}, {"mesh": 0, "children": [1]}]}, "cycle"),
        ({"nodes": [{"children": [7]}]}, "node 7"),
        ({"nodes": [{"mesh": 3}]}, "mesh 3"),
        ({"nodes": [{"mesh": -1}]}, "/nodes/0/mesh"),
        ({"nodes": [{"mesh": 0, "scale": [1, 1]}]}, "/nodes/0/scale"),
        ({"nodes": [{"mesh": 0, "scale": [1e35, 1, 1]}]}, "within 1e+30"),
        ({"nodes": [{}]}, "no geometry"),
        ({"asset": {"version": "1.0"}, "nodes": {}}, "version '1.0'"),
        ({"meshes": [{"primitives": [{"attributes": {"POSITION": 1}}]}]}, "cannot serve as POSITION"),
    ],
)
def test_faults_are_named(members, cause):
    assert cause in refusal(Gltf(**members).text())


def test_a_very_deep_hierarchy():
    nodes = [{"children": [n + 1], "translation": [1, 0, 0]} for n in range(5000)]
    assert mesh_of(Gltf(nodes=[*nodes, {"mesh": 0}])).vertices[0].tolist() == [5000, 0, 0]
