"""COCO's instance segmentation, with each image's camera and each object's pose as further fields."""

from collections.abc import Iterator

from renderer.labels.labels import labels_of
from renderer.pipeline import Pipeline
from service.cli.dataset.layouts.layout import Files, Index, Layout, Record, Records, json_of
from service.cli.dataset.scenery import Scenery
from service.cli.dataset.shots import Shot


class Coco(Layout):
    def view(self, scenery: Scenery, shot: Shot, pipeline: Pipeline) -> tuple[Files, Record]:
        files, flat = self.pictures(shot, pipeline), pipeline.request.scene.flat
        poses = shot.camera_from_world @ pipeline.world.objects.world_from_object + 0.0
        labels, categories = [], []
        for label in labels_of(pipeline, by_part=self.by_part):
            categories.append(label.part_name or scenery.names_of(label.object, flat)[0])
            if not (mask := label.visible).area:
                continue
            labels.append(
                {
                    "category_id": categories[-1],
                    "bbox": mask.box,
                    "area": mask.area,
                    "iscrowd": 0,
                    "segmentation": {"size": [mask.height, mask.width], "counts": mask.coco_counts()},
                    "object": label.object,
                    "visible_fraction": label.visible_fraction,
                    "camera_from_object": poses[label.object].tolist(),
                }
                | ({"part": label.part} if self.by_part else {})
            )
        return files, {"labels": labels, "categories": list(dict.fromkeys(categories))}

    def index(self, scenery: Scenery, shots: list[Shot], records: Records) -> Index:
        # In the order of their names, so that two datasets of the same things agree.
        names = sorted({name for record in records() for name in record["categories"]})
        ids = {name: number for number, name in enumerate(names, 1)}

        def annotations() -> Iterator[Record]:
            pairs = zip(shots, records(), strict=True)
            labels = ((shot, label) for shot, record in pairs for label in record["labels"])
            for number, (shot, label) in enumerate(labels, 1):
                yield {"id": number, "image_id": shot.number} | label | {"category_id": ids[label["category_id"]]}

        document = {
            "info": {"description": "Drawn by Viewpipe", "depth_unit": self.depth_unit},
            "licenses": [],
            "categories": ({"id": ids[name], "name": name, "supercategory": "object"} for name in names),
            "images": map(self._image, shots),
            "annotations": annotations(),
        }
        yield "annotations.json", json_of(document.items())

    def _image(self, shot: Shot) -> Record:
        sensor = shot.sensor
        return {
            "id": shot.number,
            "file_name": self.color_name(shot),
            "width": sensor.width,
            "height": sensor.height,
            "depth_file_name": self.depth_name(shot),
            "camera_matrix": sensor.opencv_matrix,
            "lens": "fisheye" if sensor.is_fisheye else "standard",
            "distortion": sensor.distortion or (0, 0, 0, 0),
            "camera_from_world": shot.camera_from_world.tolist(),
        } | ({"source": shot.source} if shot.source else {})
