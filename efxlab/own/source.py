"""A Python file of the user's, held as text so that it can travel to workers with no shared disk."""

from __future__ import annotations

import contextlib
import re
import sys
import tokenize
from dataclasses import dataclass
from pathlib import Path
from types import ModuleType

from efxlab.own.errors import LOADED, describe
from fairness.errors import InputError


@dataclass(frozen=True)
class SourceFile:
    name: str
    text: str
    #: Where its sibling modules are, on machines that have that folder.
    folder: str

    @classmethod
    def read(cls, name: str) -> SourceFile:
        try:
            with tokenize.open(name) as file:
                return cls(name, file.read(), str(Path(name).resolve().parent))
        except OSError as error:
            raise InputError(f"{name}: {error.strerror}") from None
        except (SyntaxError, ValueError):
            raise InputError(f"{name}: not Python source in UTF-8, or in the encoding that it declares") from None

    @property
    def stem(self) -> str:
        return Path(self.name).stem

    def load(self) -> ModuleType:
        """Run it. What it prints goes to stderr, since stdout may hold a JSON document."""
        module = ModuleType("efxlab_own_" + re.sub(r"\W", "_", self.stem))
        module.__file__ = self.name
        sys.modules[module.__name__] = module
        if self.folder not in sys.path:
            sys.path.append(self.folder)
        LOADED.add(self.name)
        try:
            with contextlib.redirect_stdout(sys.stderr):
                exec(compile(self.text, self.name, "exec", dont_inherit=True), vars(module))
        except (Exception, SystemExit) as error:
            cause = describe(error)
            raise InputError(cause if cause.startswith(self.name) else f"{self.name}: {cause}") from None
        return module
