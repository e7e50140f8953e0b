"""BOP's layout for 6D poses: one scene of a `train` split, and its models."""

from collections.abc import Iterator

from renderer.labels.labels import Label, labels_of
from renderer.labels.truncation import Extent, truncated_extents
from renderer.output.png import encode_grey
from renderer.pipeline import Pipeline
from renderer.scene.request import RenderRequest
from service.cli.dataset.layouts.bop_models import given_shape, info_of, posed_shapes
from service.cli.dataset.layouts.bop_ply import model_files
from service.cli.dataset.layouts.layout import Files, Index, Layout, Record, Records, json_of
from service.cli.dataset.scenery import Scenery, bop_name
from service.cli.dataset.shots import Sensor, Shot

_NO_BOX = (-1, -1, -1, -1)


class Bop(Layout):
    folder, color_folder = "train/000000/", "rgb"

    @staticmethod
    def describable(sensor: Sensor) -> Sensor:
        return sensor.with_lens(False, ())

    @staticmethod
    def warnings(request: RenderRequest, shots: list[Shot]) -> Iterator[str]:
        if request.pipeline.section or request.pipeline.clip_planes:
            yield "The pictures show the objects cut, but those in models/ are whole."

    def view(self, scenery: Scenery, shot: Shot, pipeline: Pipeline) -> tuple[Files, Record]:
        files, truth, info = self.pictures(shot, pipeline), [], []
        truncated = truncated_extents(pipeline)
        for place, label in enumerate(labels_of(pipeline)):
            obj_id, matrix = (shot.instances or posed_shapes(scenery).instances)[label.object]
            pose, name = shot.camera_from_world @ matrix + 0.0, f"{shot.number:06}_{place:06}.png"
            truth.append(
                {"cam_R_m2c": pose[:3, :3].ravel().tolist(), "cam_t_m2c": pose[:3, 3].tolist(), "obj_id": obj_id}
            )
            info.append(_info(label, truncated.get(label.object) or Extent(label.whole.area, label.whole.box)))
            whole = files[f"{self.folder}mask/{name}"] = encode_grey(label.whole.picture())
            is_hidden = label.visible.area < label.whole.area
            files[f"{self.folder}mask_visib/{name}"] = encode_grey(label.visible.picture()) if is_hidden else whole
        return files, {"gt": truth, "gt_info": info}

    def index(self, scenery: Scenery, shots: list[Shot], records: Records) -> Index:
        yield f"{self.folder}scene_camera.json", json_of((shot.number, self._camera(shot)) for shot in shots)
        for kind in ("gt", "gt_info"):
            fields = ((shot.number, record[kind]) for shot, record in zip(shots, records(), strict=True))
            yield f"{self.folder}scene_{kind}.json", json_of(fields)
        sensor = shots[0].sensor
        (fx, _, cx), (_, fy, cy), _ = sensor.opencv_matrix
        camera = {"fx": fx, "fy": fy, "cx": cx, "cy": cy, "width": sensor.width, "height": sensor.height}
        yield "camera.json", json_of((camera | {"depth_scale": self.depth_unit}).items())
        obj_ids = sorted({instance.obj_id for shot in shots for instance in shot.instances})
        shapes = {obj_id: given_shape(scenery, obj_id) for obj_id in obj_ids} or posed_shapes(scenery).shapes
        for obj_id, shape in shapes.items():
            yield from ((f"models/{name}", pieces) for name, pieces in model_files(bop_name(obj_id), shape))
        yield "models/models_info.json", json_of((obj_id, info_of(shape)) for obj_id, shape in shapes.items())

    def _camera(self, shot: Shot) -> Record:
        return {
            "cam_K": [entry for row in shot.sensor.opencv_matrix for entry in row],
            "depth_scale": self.depth_unit,
            "cam_R_w2c": shot.camera_from_world[:3, :3].ravel().tolist(),
            "cam_t_w2c": shot.camera_from_world[:3, 3].tolist(),
        } | ({"source": shot.source} if shot.source else {})


def _info(label: Label, extent: Extent) -> Record:
    """As in BOP's toolkit, what lies past the image's edges counts as hidden, and what does not show has no boxes."""
    area = max(extent.area, label.whole.area)  # The larger canvas may round an edge the other way.
    return {
        "bbox_obj": (extent.box or label.whole.box) if label.visible.area else _NO_BOX,
        "bbox_visib": label.visible.box or _NO_BOX,
        "px_count_all": area,
        "px_count_valid": label.whole.area,
        "px_count_visib": label.visible.area,
        "visib_fract": label.visible.area / (area or 1),
    }
