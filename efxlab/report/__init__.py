"""The findings as a document: saved runs and archives become a dossier, then blocks, then a file."""

from efxlab.report.dossier import merged_results

__all__ = ["merged_results"]
