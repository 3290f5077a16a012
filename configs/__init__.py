"""The YAML files that define the packaged studies."""
