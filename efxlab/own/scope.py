"""Loading a file beside our own modules and other users' files, so that each sees its own neighbours.

The modules of its folder become those of a private package, and their `import` statements look there first.
"""

from __future__ import annotations

import builtins
import importlib
import sys
from collections.abc import Mapping, Sequence
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from types import CodeType, ModuleType
from typing import Any

from efxlab.evidence.blame import PACKAGES
from efxlab.evidence.versions import digest
from efxlab.own.source import SourceFile


class _Loader(SourceFileLoader):
    """Gives a module the scope's `import`. It uses no cached bytecode, which can miss a quick edit."""

    names: dict[str, Any]

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)

    def exec_module(self, module: ModuleType) -> None:
        vars(module)["__builtins__"] = self.names
        super().exec_module(module)


class _Scope:
    """One file's private package, and the finder of its modules."""

    def __init__(self, file: SourceFile) -> None:
        self.file = file
        self.package = f"efxlab_own_{digest(str(file.path), file.version)}"
        self.names = {**vars(builtins), "__import__": self._import}
        sys.modules[self.package] = ModuleType(self.package)
        sys.modules[self.package].__path__ = file.folders
        sys.meta_path.insert(0, self)
        self._beside: dict[str, bool] = {}

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        spec = PathFinder.find_spec(name, path) if name.startswith(f"{self.package}.") else None
        if spec and isinstance(spec.loader, SourceFileLoader):
            spec.loader = loader = _Loader(name, spec.loader.path)
            loader.names = self.names
        return spec

    def _import(
        self,
        name: str,
        globals: Mapping[str, object] | None = None,
        locals: Mapping[str, object] | None = None,
        fromlist: Sequence[str] | None = (),
        level: int = 0,
    ) -> ModuleType:
        top = name.partition(".")[0]
        if not level and top not in self._beside:
            self._beside[top] = self.file.has_beside(top)
        if not level and self._beside[top]:
            hers = __import__(f"{self.package}.{name}", globals, locals, fromlist or ())
            if not fromlist:
                return sys.modules[f"{self.package}.{top}"]
            if top not in PACKAGES or all(hasattr(hers, wanted) for wanted in fromlist if wanted != "*"):
                return hers
        return __import__(name, globals, locals, fromlist or (), level)


def load(file: SourceFile) -> ModuleType:
    """Run the file in this process."""
    scope = _Scope(file)
    importlib.invalidate_caches()
    module = ModuleType(f"{scope.package}.{file.module}")
    vars(module)["__builtins__"] = scope.names
    with file.loading():
        if file.module != file.path.stem:
            importlib.import_module(module.__name__.rpartition(".")[0])
        return file.run(module)
