"""The user's code, held as text or as bytes so that it can travel to workers with no shared disk."""

from __future__ import annotations

import ast
import contextlib
import os
import pickle
import sys
import tokenize
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from types import ModuleType
from typing import Any

from efxlab.evidence.blame import LOADED, ROOT, describe, import_root
from efxlab.evidence.versions import digest
from fairness.errors import InputError


def module_file(dotted: str, folders: Sequence[str | Path]) -> Path | None:
    """The source of a module under one of these folders. Nothing is run to find it."""
    for stem in (Path(folder, *dotted.split(".")) for folder in folders):
        for path in (stem / "__init__.py", stem.parent / f"{stem.name}.py"):
            if os.path.isfile(path):
                return path
    return None


def _located(name: str) -> str:
    """A file's name as it is, and a module's as its file: from the current folder, or else installed."""
    if name.endswith(".py") or os.path.isfile(name) or not all(map(str.isidentifier, name.split("."))):
        return name
    folders: list[str | Path] = [Path(), *sys.path]
    with contextlib.suppress(ValueError):
        if (spec := find_spec(name.partition(".")[0])) and spec.origin:
            folders.append(import_root(spec.origin))
    if (path := module_file(name, folders)) is None:
        raise InputError(f"{name}: there is no such file, and no such module")
    return str(path)


def _text(name: str | Path) -> str:
    try:
        with tokenize.open(name) as file:
            return file.read()
    except OSError as error:
        raise InputError(f"{name}: {error.strerror}") from None
    except (SyntaxError, ValueError):
        raise InputError(f"{name}: not Python source in UTF-8, or in the encoding that it declares") from None


def _imported(path: Path, folders: Sequence[Path]) -> Iterator[Path | None]:
    """The files under these folders that the file's import statements may mean."""
    with contextlib.suppress(InputError, SyntaxError, ValueError, RecursionError, IndexError):
        for node in ast.walk(ast.parse(_text(path))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                level, base = getattr(node, "level", 0), getattr(node, "module", None)
                for alias in node.names:
                    parts = ".".join(filter(None, (base, alias.name))).split(".")
                    where = [path.parents[level - 1]] if level else folders
                    yield from (module_file(".".join(parts[: k + 1]), where) for k in range(len(parts)))


def _helpers(path: Path) -> list[str]:
    """The texts of the modules beside a file that it imports, directly or not."""
    folders = [folder for folder in (import_root(str(path)), path.parent) if not is_library(folder)]
    files = [path]
    for file in files:
        files += [other for other in dict.fromkeys(_imported(file, folders)) if other and other not in files]
    return [file.read_bytes().hex() for file in files[1:] if os.access(file, os.R_OK)]


def is_library(folder: Path) -> bool:
    return folder == ROOT or folder.name.endswith("-packages")


@dataclass(frozen=True)
class SourceFile:
    """`path` finds the modules beside it, on machines that have that folder."""

    name: str
    text: str
    path: Path
    #: A digest of the modules beside it that it imports; empty if there are none.
    helpers: str

    @classmethod
    def read(cls, name: str) -> SourceFile:
        """From the name of a file, or of a module."""
        text = _text(file := _located(name))
        helpers = _helpers(path := Path(file).absolute())
        return cls(name, text, path, digest(*helpers) if helpers else "")

    @property
    def version(self) -> str:
        """It changes when the code does."""
        return digest(self.text, self.helpers)

    @property
    def stem(self) -> str:
        return self.path.parent.name if self.path.stem == "__init__" else self.path.stem

    @property
    def folders(self) -> list[str]:
        """Where its imports look first."""
        return list(dict.fromkeys(map(str, (import_root(str(self.path)), self.path.parent))))

    @property
    def module(self) -> str:
        """Its dotted name within the first of those folders."""
        packages = self.path.parent.relative_to(self.folders[0]).parts
        return ".".join(packages if packages and self.path.stem == "__init__" else (*packages, self.path.stem))

    def has_beside(self, name: str) -> bool:
        """Whether a top-level module of this name lies beside it. A mere folder gives way to what is installed."""
        if name in sys.stdlib_module_names or name == self.module:
            return False
        folders = [folder for folder in self.folders if not is_library(Path(folder))]
        if module_file(name, folders):
            return True
        return PathFinder.find_spec(name, folders) is not None and name not in sys.modules and not find_spec(name)

    def run(self, module: ModuleType) -> ModuleType:
        """Run its text in a new module, whose parent packages have been imported."""
        module.__file__ = str(self.path)
        module.__package__ = module.__name__.rpartition(".")[0]
        if self.path.stem == "__init__":
            module.__package__, module.__path__ = module.__name__, [str(self.path.parent)]
        sys.modules[module.__name__] = module
        exec(compile(self.text, module.__file__, "exec", dont_inherit=True), vars(module))
        return module

    @contextlib.contextmanager
    def loading(self) -> Iterator[None]:
        """What goes wrong is bad input. What is printed goes to stderr, since stdout may hold a JSON document."""
        LOADED.add(str(self.path))
        try:
            with contextlib.redirect_stdout(sys.stderr):
                yield
        except (Exception, SystemExit) as error:
            cause = describe(error)
            named = cause.partition(", line")[0].endswith(self.path.name)
            raise InputError(cause if named else f"{self.name}: {cause}") from None


@dataclass(frozen=True)
class Packed:
    """An object of a script or a notebook, with the code that it needs from the user's modules."""

    name: str
    data: bytes
    #: It changes when the code does.
    version: str
    #: What the file that defines it is called.
    stem: str
    #: Where the modules that it imports are, on machines that have these folders.
    folders: tuple[str, ...]

    def unpack(self) -> Any:
        sys.path.extend([folder for folder in self.folders if folder not in sys.path])
        try:
            return pickle.loads(self.data)
        except Exception as error:
            raise InputError(f"{self.name} cannot be loaded in a worker process: {describe(error)}") from None
