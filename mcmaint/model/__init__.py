"""The model file: schema, overrides, structure and messages. Imports no engine."""
