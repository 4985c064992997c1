"""The JSON Schema of the model file."""

from typing import Any

from pydantic.json_schema import GenerateJsonSchema

from mcmaint.model.schema import ModelFile


class _ForToml(GenerateJsonSchema):
    """TOML has no null, and a default distribution has no JSON form."""

    ignored_warning_kinds = {"skipped-choice", "non-serializable-default"}

    def nullable_schema(self, schema: Any) -> dict[str, Any]:
        return self.generate_inner(schema["schema"])

    def default_schema(self, schema: Any) -> dict[str, Any]:
        inner, default = self.generate_inner(schema["schema"]), schema.get("default")
        return inner | {"default": default} if isinstance(default, int | float | str) else inner


def json_schema() -> dict[str, Any]:
    return {"$schema": _ForToml.schema_dialect, **ModelFile.model_json_schema(schema_generator=_ForToml)}
