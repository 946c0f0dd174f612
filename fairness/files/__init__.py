"""Reading and writing instance files."""

from fairness.files.document import (
    Document,
    allocation_to_json,
    bundle_to_json,
    instance_to_json,
    read_document,
    source_name,
)
from fairness.files.strict_json import parse_json

__all__ = [
    "Document",
    "allocation_to_json",
    "bundle_to_json",
    "instance_to_json",
    "parse_json",
    "read_document",
    "source_name",
]
