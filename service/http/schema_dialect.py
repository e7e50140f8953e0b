"""JSON Schema that client generators understand: the same documents, in fewer of the standard's words."""

from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema


class PlainSchema(GenerateJsonSchema):
    def tuple_schema(self, schema: core_schema.TupleSchema) -> JsonSchemaValue:
        """A vector is an array of one kind of item. Few generators know `prefixItems`."""
        written = super().tuple_schema(schema)
        places = written.get("prefixItems")
        if places and all(place == places[0] for place in places):
            written["items"] = written.pop("prefixItems")[0]
        return written

    def default_schema(self, schema: core_schema.WithDefaultSchema) -> JsonSchemaValue:
        """Generators refuse an object as a default, and its fields state their own."""
        written = super().default_schema(schema)
        default = written.get("default")
        if default is None or isinstance(default, dict):
            written.pop("default", None)
        return written
