"""Small files in the formats that native libraries read."""

import base64
import struct

import numpy as np

from tests.formats.samples import FACES, TRIANGLES, VERTICES, Gltf


def fbx(path="t.png", embedded=b""):
    """The pyramid, 10 along x, as text."""
    corners = [index for *others, last in FACES for index in (*others, ~last)]

    def array(name, values):
        return f"{name}: *{len(values)} {{\na: {','.join(map(str, values))}\n}}"

    content = f'Content: ,\n"{base64.b64encode(embedded).decode()}"' if embedded else ""
    return f"""; FBX 7.4.0 project file
FBXHeaderExtension: {{\nFBXVersion: 7400\n}}
GlobalSettings: {{\nProperties70: {{
P: "UpAxis", "int", "Integer", "",2\nP: "UnitScaleFactor", "double", "Number", "",2.54\n}}\n}}
Objects: {{
Geometry: 1, "Geometry::g", "Mesh" {{\n{array("Vertices", np.ravel(VERTICES))}\n{array("PolygonVertexIndex", corners)}
LayerElementUV: 0 {{\nMappingInformationType: "ByVertice"\nReferenceInformationType: "Direct"
{array("UV", [0.5] * 10)}\n}}
Layer: 0 {{\nLayerElement: {{\nType: "LayerElementUV"\nTypedIndex: 0\n}}\n}}
LayerElementMaterial: 0 {{\nMappingInformationType: "AllSame"\nReferenceInformationType: "IndexToDirect"
{array("Materials", [0])}\n}}
Layer: 1 {{\nLayerElement: {{\nType: "LayerElementMaterial"\nTypedIndex: 0\n}}\n}}\n}}
Model: 2, "Model::roof", "Mesh" {{\nProperties70: {{\nP: "Lcl Translation", "Lcl Translation", "", "A",10,0,0\n}}\n}}
Material: 3, "Material::m", "" {{\nShadingModel: "phong"\n}}
Texture: 4, "Texture::t", "" {{\nRelativeFilename: "{path}"\n}}
Video: 5, "Video::t", "Clip" {{\nRelativeFilename: "{path}"\n{content}\n}}\n}}
Connections: {{\nC: "OO",2,0\nC: "OO",1,2\nC: "OO",3,2\nC: "OP",4,3, "DiffuseColor"\nC: "OO",5,4\n}}
""".encode()


def three_ds(group=0, is_red=True):
    def chunk(number, *contents):
        return struct.pack("<HI", number, 6 + sum(map(len, contents))) + b"".join(contents)

    points = chunk(0x4110, struct.pack("<H15f", 5, *np.ravel(VERTICES)))
    faces = struct.pack("<25H", 6, *np.ravel([[*face, 0] for face in TRIANGLES]))
    painted = chunk(0x4130, b"red\0", struct.pack("<7H", 6, *range(6))) * is_red
    faces = chunk(0x4120, faces, painted, chunk(0x4150, struct.pack("<I", group) * 6))
    red = chunk(0xAFFF, chunk(0xA000, b"red\0"), chunk(0xA020, chunk(0x11, b"\xff\0\0")))
    return chunk(0x4D4D, chunk(2, b"\3\0\0\0"), chunk(0x3D3D, red, chunk(0x4000, b"a\0", chunk(0x4100, points, faces))))


def step(elsewhere=None):
    """The pyramid in inches, with its axis as a loose curve; or a part that has no shape, but names a file that has."""
    lines = [f"#{100 + n}=CARTESIAN_POINT('',({x:.2f},{y:.2f},{z:.2f}));" for n, (x, y, z) in enumerate(VERTICES)]
    for n, face in enumerate(FACES):
        a, b, c = (np.array(VERTICES[index], float) for index in face[:3])
        lines += [
            f"#2{n}0=POLY_LOOP('',({','.join(f'#{100 + index}' for index in face)}));",
            f"#2{n}1=FACE_OUTER_BOUND('',#2{n}0,.T.);#2{n}2=DIRECTION('',{tuple(np.cross(b - a, c - a).tolist())});",
            f"#2{n}3=AXIS2_PLACEMENT_3D('',#{100 + face[0]},#2{n}2,$);#2{n}4=PLANE('',#2{n}3);",
            f"#2{n}5=FACE_SURFACE('',(#2{n}1),#2{n}4,.T.);",
        ]
    shape = "#20=CLOSED_SHELL('',(#205,#215,#225,#235,#245));#21=FACETED_BREP('',#20);\n"
    shape += "#23=CARTESIAN_POINT('',(0.75,0.75,-9.));#24=POLYLINE('',(#23,#104));#25=GEOMETRIC_SET('',(#24));\n"
    shape += "#26=GEOMETRICALLY_BOUNDED_SURFACE_SHAPE_REPRESENTATION('',(#25),#14);\n"
    shape += "#22=FACETED_BREP_SHAPE_REPRESENTATION('',(#21),#14);#27=SHAPE_REPRESENTATION_RELATIONSHIP('','',#22,#26);"
    if elsewhere:
        shape = f"""#22=SHAPE_REPRESENTATION('',(#203),#14);#30=DOCUMENT_TYPE('');
#31=DOCUMENT_FILE('{elsewhere}','','',#30,'',$);#32=APPLIED_DOCUMENT_REFERENCE(#31,'',(#6));"""
    body = "\n".join([*lines, shape])
    return f"""ISO-10303-21;\nHEADER;FILE_DESCRIPTION((''),'2;1');FILE_NAME('','',(''),(''),'','','');
FILE_SCHEMA(('AUTOMOTIVE_DESIGN'));ENDSEC;\nDATA;\n#1=APPLICATION_CONTEXT('');#2=PRODUCT_CONTEXT('',#1,'mechanical');
#3=PRODUCT('roof','roof','',(#2));#4=PRODUCT_DEFINITION_FORMATION('','',#3);
#5=PRODUCT_DEFINITION_CONTEXT('part definition',#1,'design');#6=PRODUCT_DEFINITION('','',#4,#5);
#7=PRODUCT_DEFINITION_SHAPE('','',#6);#8=SHAPE_DEFINITION_REPRESENTATION(#7,#22);
#10=(LENGTH_UNIT()NAMED_UNIT(*)SI_UNIT(.MILLI.,.METRE.));#11=LENGTH_MEASURE_WITH_UNIT(LENGTH_MEASURE(25.4),#10);
#12=DIMENSIONAL_EXPONENTS(1.,0.,0.,0.,0.,0.,0.);#13=(CONVERSION_BASED_UNIT('INCH',#11)LENGTH_UNIT()NAMED_UNIT(#12));
#14=(GEOMETRIC_REPRESENTATION_CONTEXT(3)GLOBAL_UNIT_ASSIGNED_CONTEXT((#13))REPRESENTATION_CONTEXT('',''));
{body}\nENDSEC;\nEND-ISO-10303-21;\n""".encode()


def iges():
    """A rectangle of 2 by 3 inches, as a B-spline surface."""
    surface = [
        "128,1,1,1,1,0,0,1,0,0,0.,0.,1.,1.,0.,0.,1.,1.,1.,1.,1.,1.,",
        "0.,0.,0.,2.,0.,0.,0.,3.,0.,2.,3.,0.,0.,1.,0.,1.;",
    ]
    entry = (128, 1, 0, 0, 0, 0, 0, 0, "00000000"), (128, 0, 0, 2, 0, "", "", "", 0)
    sections = {
        "S": [""],
        "G": [",,3Ha,b,1Hf,1Hs,1Hv,32,38,6,308,15,1Hr,1.,1,4HINCH,1,1.,", "15H20000101.000000,1E-06,9.,,,11,0;"],
        "D": ["".join(f"{value:>8}" for value in line) for line in entry],
        "P": [f"{line:<64}{1:>8}" for line in surface],
        "T": ["S      1G      2D      2P      2"],
    }
    lines = (f"{line:<72}{letter}{n:>7}\n" for letter, own in sections.items() for n, line in enumerate(own, 1))
    return "".join(lines).encode()


def ktx2(color=(255, 128, 0, 255)):
    """Four by four texels of one colour, as one UASTC block."""
    description = struct.pack(
        "<IIHH8B8sHBB4xII", 44, 0, 2, 40, 166, 1, 2, 0, 3, 3, 0, 0, b"\x10", 0, 127, 3, 0, 2**32 - 1
    )
    header = struct.pack(
        "<12s13I5Q", b"\xabKTX 20\xbb\r\n\x1a\n", 0, 1, 4, 4, 0, 0, 1, 1, 0, 104, 44, 0, 0, 0, 0, 160, 16, 16
    )
    return (header + description).ljust(160, b"\0") + (0x17 | int.from_bytes(bytes(color), "little") << 5).to_bytes(
        16, "little"
    )


def with_ktx2(image):
    gltf = Gltf(extensionsRequired=["KHR_texture_basisu"])
    source = gltf.add("images", {"bufferView": gltf.view(image)})
    texture = gltf.add("textures", {"extensions": {"KHR_texture_basisu": {"source": source}}})
    gltf.primitive["material"] = gltf.add(
        "materials", {"pbrMetallicRoughness": {"baseColorTexture": {"index": texture}}}
    )
    gltf.attributes["TEXCOORD_0"] = gltf.accessor([[0, 0]] * 5)
    return gltf.glb()
