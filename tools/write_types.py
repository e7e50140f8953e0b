"""Writes `viewpipe/types.py` from the request's schema: `make types`. A test holds the file to what this gives."""

import keyword
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from renderer.scene.fields import COLOR_SCHEMA
from renderer.scene.frames import FramesRequest
from renderer.scene.request import BspRequest
from renderer.wording import reworded

Schema = dict[str, Any]

TARGET = Path(__file__).parents[1] / "viewpipe/types.py"
_HEAD = '''"""A request and its parts as typed dicts, for editors and type checkers.

Written by `make types` from the models in `renderer/scene/`. Edit those, and not this file.
"""

from collections.abc import Mapping, Sequence
from typing import Literal, Required, TypeAlias, TypedDict

from viewpipe._aliases import Color, Colors, ImageSource, MeshSource, Number, Numbers, Rows, Switch, Whole
'''
_SCALARS = {"number": "Number", "integer": "Whole", "boolean": "Switch", "string": "str", "null": "None"}
_LISTS = {"Number": "Numbers", "Whole": "Numbers", "Numbers": "Rows", "Color": "Colors"}
# A union of models is named after one of its members.
_UNIONS = {"Box": "Mesh", "Translate": "Step", "Perspective": "Projection", "AmbientLight": "Light"}
# The fields that take more forms in Python than in JSON.
_WIDER = {
    "Scene.meshes": ("Mapping[str, Mesh | MeshSource]", "Meshes by name, for objects to share."),
    "SceneObject.mesh": ("Mesh | MeshSource | None", "A mesh, a name in `scene.meshes`, a model file or a trimesh."),
    "SceneObject.transform": (
        "Sequence[Step | Rows] | Step | Rows",
        "A 4x4 matrix; or steps, applied first to last. It acts before the parent's.",
    ),
    "Material.texture": ("Texture | ImageSource | None", "An image that multiplies the colour, alone or with options."),
    "Texture.uri": ("ImageSource", "A path, a file's content, a Pillow image, an array or a `data:` URI."),
    "BackgroundImage.image": ("ImageSource", "As a texture's `uri`. It is centred, and scaled to cover the picture."),
    "Environment.uri": ("ImageSource", "An equirectangular Radiance HDR, PNG or JPEG, in any form of a texture."),
    "StoredModel.id": ("str", "A key of `models`; for a client, what `add_model` answered."),
}


class _Writer:
    """Writes each definition after those that it uses."""

    def __init__(self, schemas: dict[str, Schema]) -> None:
        self._schemas = schemas
        self._open: set[str] = set()
        self.definitions: dict[str, str] = {}

    def model(self, name: str) -> str:
        if name in self._open:
            return repr(name)
        if name not in self.definitions:
            self._open.add(name)
            self.definitions[name] = self._definition(name, self._schemas[name])
            self._open.remove(name)
        return name

    def _definition(self, name: str, schema: Schema) -> str:
        fields = list(self._fields(name, schema))
        if any(keyword.iskeyword(field) for field, _, _ in fields):
            items = ", ".join(f"{field!r}: {kind}" for field, kind, _ in fields)
            return f'{name} = TypedDict({name!r}, {{{items}}}, total=False)\n"""{schema["description"]}"""'
        lines = [f"class {name}(TypedDict, total=False):", f'"""{schema["description"]}"""\n']
        lines += [f'{field}: {kind}\n    """{description}"""' for field, kind, description in fields]
        return "\n    ".join(lines)

    def _fields(self, name: str, schema: Schema) -> Iterator[tuple[str, str, str]]:
        for field, part in schema["properties"].items():
            plain = self._type(part), reworded(part["description"])
            kind, description = _WIDER.get(f"{name}.{field}", plain)
            yield field, f"Required[{kind}]" if field in schema.get("required", ()) else kind, description

    def _type(self, schema: Schema) -> str:
        if "$ref" in schema:
            return self.model(schema["$ref"].rpartition("/")[2])
        if "const" in schema or "enum" in schema:
            return f"Literal[{', '.join(map(repr, schema.get('enum') or [schema['const']]))}]"
        if schema.get("anyOf") == COLOR_SCHEMA["anyOf"]:
            return "Color"
        if members := schema.get("anyOf") or schema.get("oneOf"):
            return self._union(members)
        if schema["type"] == "array":
            item = self._type(schema.get("items") or schema["prefixItems"][0])
            return _LISTS.get(item, f"Sequence[{item}]")
        if schema["type"] == "object":
            return f"Mapping[str, {self._type(schema['additionalProperties'])}]"
        return _SCALARS[schema["type"]]

    def _union(self, members: list[Schema]) -> str:
        if members[:2] == COLOR_SCHEMA["anyOf"]:
            members = [COLOR_SCHEMA, *members[2:]]
        kinds = list(dict.fromkeys(map(self._type, members)))
        for member, name in _UNIONS.items():
            if member in kinds:
                self.definitions.setdefault(name, f"{name}: TypeAlias = {' | '.join(filter(self._schemas.get, kinds))}")
                kinds = [name, *(kind for kind in kinds if kind not in self._schemas)]
        return " | ".join(kinds)


def source() -> str:
    """One `Request` serves every call, so that `request | {"cameras": cameras}` is a request too."""
    request = FramesRequest.model_json_schema()
    request["properties"]["viewpoint"] = BspRequest.model_json_schema()["properties"]["viewpoint"]
    request["description"] = "A scene, and how to look at it. The fields after `image` are for frames and BSP trees."
    writer = _Writer(request["$defs"] | {"Request": request})
    writer.model("Request")
    return "\n\n\n".join([_HEAD, *writer.definitions.values()]) + "\n"


if __name__ == "__main__":
    TARGET.write_text(source(), encoding="utf-8")
