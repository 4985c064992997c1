import json

from mcmaint.cli.delivery import emit


def command() -> None:
    """Print the JSON Schema of the model file, for editors.

    \b
    Example:
      mcmaint schema > mcmaint.schema.json
    """
    from mcmaint.model.json_schema import json_schema

    emit(json.dumps(json_schema(), indent=2) + "\n")
