"""An import hook that serves the old names in a table of moves."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from functools import partial
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import find_spec
from types import ModuleType
from typing import Any


class Redirect(MetaPathFinder, Loader):
    """Serves `moves`, whose keys and values are "module" or "module:Name" within `package`."""

    def __init__(self, package: str, moves: Mapping[str, str]) -> None:
        self._moves = {f"{package}.{old}": f"{package}.{new}" for old, new in moves.items()}
        self._lost_a_name = {old.partition(":")[0] for old in self._moves if ":" in old}

    def install(self) -> None:
        """Come first, so that files left behind by an update by hand are never loaded."""
        sys.meta_path.insert(0, self)

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """An empty module for one that has moved, or the real one if it has only lost a name."""
        if (home := self._home(fullname)) != fullname:
            return ModuleSpec(fullname, self, is_package=True) if find_spec(home) else None
        if fullname in self._lost_a_name and (spec := PathFinder.find_spec(fullname, path)):
            spec.loader_state, spec.loader = spec.loader, self
            return spec
        return None

    def exec_module(self, module: ModuleType) -> None:
        """Run the module's code, if it has any, and let it look up the names that it lacks."""
        assert module.__spec__ is not None
        if (real_loader := module.__spec__.loader_state) is not None:
            module.__loader__ = module.__spec__.loader = real_loader
            real_loader.exec_module(module)
        vars(module)["__getattr__"] = partial(self._look_up, module.__name__)

    def _home(self, module: str) -> str:
        """Where a module is now. Those of a package that has moved have gone with it."""
        if module in self._moves:
            return self._moves[module]
        parent, _, leaf = module.rpartition(".")
        return f"{self._home(parent)}.{leaf}" if parent else module

    def _look_up(self, module: str, name: str) -> Any:
        home, _, new_name = self._moves.get(f"{module}:{name}", self._home(module)).partition(":")
        if home != module or new_name:
            names = vars(import_module(home))
            if name == "__all__":
                return [
                    key for key in names if key[0] != "_" and type(names[key]) is not ModuleType
                ]
            # A submodule is refused here, so that Python imports it under its old name.
            if type(value := names.get(new_name or name, sys)) is not ModuleType:
                return value
        raise AttributeError(f"module {module!r} has no attribute {name!r}")
