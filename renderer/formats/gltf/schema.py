"""The part of glTF's JSON that a still picture needs. Whatever else a file holds is ignored."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, Field
from pydantic.alias_generators import to_camel

from renderer.formats.model import FileError

T = TypeVar("T")
Many = Annotated[tuple[T, ...], Field(fail_fast=True)]
Whole = Annotated[int, Field(ge=0, le=2**53)]
Number = Annotated[float, Field(ge=-1e38, le=1e38, allow_inf_nan=False)]
Pair = tuple[Number, Number]
Triple = tuple[Number, Number, Number]
Quadruple = tuple[Number, Number, Number, Number]


def item(items: Sequence[T], index: int, kind: str) -> T:
    """Follow one of the file's references."""
    if index >= len(items):
        raise FileError(f"It refers to {kind} {index}, but has only {len(items)}.")
    return items[index]


def _extension(name: str) -> Any:
    return Field(None, alias=name)


class _Object(BaseModel):
    model_config = ConfigDict(alias_generator=to_camel, frozen=True, defer_build=True, coerce_numbers_to_str=True)


class Buffer(_Object):
    uri: str | None = None


class Meshopt(_Object):
    buffer: Whole
    byte_offset: Whole = 0
    byte_length: Whole
    byte_stride: Annotated[int, Field(ge=2, le=256)]
    count: Whole
    mode: Literal["ATTRIBUTES", "TRIANGLES", "INDICES"]
    filter: Literal["NONE", "OCTAHEDRAL", "QUATERNION", "EXPONENTIAL", "COLOR"] = "NONE"


class BufferViewExtensions(_Object):
    meshopt: Meshopt | None = _extension("KHR_meshopt_compression")
    earlier_meshopt: Meshopt | None = _extension("EXT_meshopt_compression")


class BufferView(_Object):
    buffer: Whole
    byte_offset: Whole = 0
    byte_length: Whole
    byte_stride: Whole = 0
    extensions: BufferViewExtensions | None = None


class SparseValues(_Object):
    buffer_view: Whole
    byte_offset: Whole = 0


class SparseIndices(SparseValues):
    component_type: Literal[5121, 5123, 5125]


class Sparse(_Object):
    count: Whole
    indices: SparseIndices
    values: SparseValues


class Accessor(_Object):
    buffer_view: Whole | None = None
    byte_offset: Whole = 0
    component_type: int
    normalized: bool = False
    count: Whole
    type: str
    sparse: Sparse | None = None


class Image(_Object):
    uri: str | None = None
    buffer_view: Whole | None = None


class Sampler(_Object):
    mag_filter: int | None = None
    wrap_s: int = 10497
    wrap_t: int = 10497


class TextureSource(_Object):
    source: Whole | None = None


class TextureExtensions(_Object):
    webp: TextureSource | None = _extension("EXT_texture_webp")
    basisu: TextureSource | None = _extension("KHR_texture_basisu")


class Texture(TextureSource):
    sampler: Whole | None = None
    extensions: TextureExtensions | None = None


class TextureTransform(_Object):
    offset: Pair = (0, 0)
    rotation: Number = 0
    scale: Pair = (1, 1)
    tex_coord: Whole | None = None


class TextureUseExtensions(_Object):
    transform: TextureTransform | None = _extension("KHR_texture_transform")


class TextureUse(_Object):
    index: Whole
    tex_coord: Whole = 0
    scale: Number = 1.0
    strength: Number = 1.0
    extensions: TextureUseExtensions | None = None


class MetallicRoughness(_Object):
    base_color_factor: Quadruple = (1, 1, 1, 1)
    base_color_texture: TextureUse | None = None
    metallic_factor: Number = 1
    roughness_factor: Number = 1
    metallic_roughness_texture: TextureUse | None = None


class SpecularGlossiness(_Object):
    diffuse_factor: Quadruple = (1, 1, 1, 1)
    diffuse_texture: TextureUse | None = None
    specular_factor: Triple = (1, 1, 1)
    glossiness_factor: Number = 1
    specular_glossiness_texture: TextureUse | None = None


class EmissiveStrength(_Object):
    emissive_strength: Number = 1


class Transmission(_Object):
    transmission_factor: Number = 0
    transmission_texture: TextureUse | None = None


class MaterialExtensions(_Object):
    transmission: Transmission | None = _extension("KHR_materials_transmission")
    unlit: dict[str, Any] | None = _extension("KHR_materials_unlit")
    emission: EmissiveStrength | None = _extension("KHR_materials_emissive_strength")
    specular_glossiness: SpecularGlossiness | None = _extension("KHR_materials_pbrSpecularGlossiness")


class Material(_Object):
    pbr_metallic_roughness: MetallicRoughness | None = None
    normal_texture: TextureUse | None = None
    occlusion_texture: TextureUse | None = None
    emissive_texture: TextureUse | None = None
    emissive_factor: Triple = (0, 0, 0)
    alpha_mode: str = "OPAQUE"
    alpha_cutoff: Number = 0.5
    double_sided: bool = False
    extensions: MaterialExtensions | None = None


class Draco(_Object):
    buffer_view: Whole
    attributes: dict[str, Whole]


class PrimitiveExtensions(_Object):
    draco: Draco | None = _extension("KHR_draco_mesh_compression")


class Primitive(_Object):
    attributes: dict[str, Whole]
    indices: Whole | None = None
    material: Whole | None = None
    mode: Literal[0, 1, 2, 3, 4, 5, 6] = 4
    targets: Many[dict[str, Whole]] = ()
    extensions: PrimitiveExtensions | None = None


class MeshDefinition(_Object):
    name: str | None = None
    primitives: Many[Primitive] = ()
    weights: Many[Number] = ()


class Instancing(_Object):
    attributes: dict[str, Whole]


class Visibility(_Object):
    visible: bool = True


class NodeExtensions(_Object):
    instancing: Instancing | None = _extension("EXT_mesh_gpu_instancing")
    visibility: Visibility | None = _extension("KHR_node_visibility")


class Node(_Object):
    name: str | None = None
    children: Many[Whole] = ()
    mesh: Whole | None = None
    skin: Whole | None = None
    camera: Any = None
    weights: Many[Number] = ()
    matrix: Annotated[Many[Number], Field(min_length=16, max_length=16)] | None = None
    translation: Triple = (0, 0, 0)
    rotation: Quadruple = (0, 0, 0, 1)
    scale: Triple = (1, 1, 1)
    extensions: NodeExtensions | None = None


class Skin(_Object):
    joints: Annotated[Many[Whole], Field(min_length=1)]
    inverse_bind_matrices: Whole | None = None


class Scene(_Object):
    nodes: Many[Whole] = ()


class AnimationSampler(_Object):
    input: Whole
    output: Whole
    interpolation: Literal["LINEAR", "STEP", "CUBICSPLINE"] = "LINEAR"


class Target(_Object):
    node: Whole | None = None
    path: str


class Channel(_Object):
    sampler: Whole
    target: Target


class Animation(_Object):
    channels: Many[Channel] = ()
    samplers: Many[AnimationSampler] = ()


class Lens(_Object):
    yfov: Annotated[float, Field(gt=0, lt=math.pi)] | None = None
    ymag: Number | None = None
    znear: Number = 0
    zfar: Number | None = None


class Camera(_Object):
    type: Literal["perspective", "orthographic"]
    perspective: Lens = Field(default_factory=Lens)
    orthographic: Lens = Field(default_factory=Lens)


class Asset(_Object):
    version: str = "2.0"


class Preamble(_Object):
    """What says whether the rest can be read."""

    asset: Asset | None = None
    extensions_used: Many[str] = ()
    extensions_required: Many[str] = ()


class Root(_Object):
    accessors: Many[Accessor] = ()
    # These two are checked only when one is chosen.
    animations: Any = None
    cameras: Any = None
    buffers: Many[Buffer] = ()
    buffer_views: Many[BufferView] = ()
    images: Many[Image] = ()
    materials: Many[Material] = ()
    meshes: Many[MeshDefinition] = ()
    nodes: Many[Node] = ()
    samplers: Many[Sampler] = ()
    scene: Whole = 0
    scenes: Many[Scene] = ()
    skins: Many[Skin] = ()
    textures: Many[Texture] = ()
