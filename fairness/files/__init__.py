"""Reading and writing instance files."""

from fairness.files.document import Document, instance_to_json, read_document

__all__ = ["Document", "instance_to_json", "read_document"]
