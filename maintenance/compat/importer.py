"""Makes `import` follow the table of moved names.

An old module is the new module itself, so patching one patches the other. The names that a module has lost
come from its `__getattr__`, which is set here and not in its source, where it would blind mypy.
"""

import sys
from collections.abc import Sequence
from functools import cache
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder, SourceFileLoader
from pkgutil import resolve_name
from types import ModuleType

from maintenance.compat.adapters import Serialized
from maintenance.compat.moved import MOVED

NEW_MODULES = {old: str(new) for old, new in MOVED.items() if ":" not in old}


def install() -> None:
    if MovedNames not in map(type, sys.meta_path):
        sys.meta_path.insert(0, MovedNames())


@cache
def _lost_names() -> dict[str, dict[str, str | Serialized]]:
    """By the present name of the module that had them."""
    lost: dict[str, dict[str, str | Serialized]] = {}
    for old, new in MOVED.items():
        module, _colon, name = old.partition(":")
        present = NEW_MODULES.get(module, module)
        if name:
            lost.setdefault(present, {})[name] = new
        elif module.startswith(("sautops.web.", "sautops.api.")):
            # Each had its own routes, which now stand with those of its area.
            lost.setdefault(present, {})["urlpatterns"] = f"{present.rpartition('.')[0]}.urls:urlpatterns"
    return lost


class MovedNames(MetaPathFinder):
    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        if name in NEW_MODULES:
            return ModuleSpec(name, AliasLoader())
        if name in _lost_names() and (spec := PathFinder.find_spec(name, path)) and spec.origin:
            spec.loader = LostNamesLoader(name, spec.origin)
            return spec
        return None


class AliasLoader(Loader):
    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(NEW_MODULES[module.__name__])


class LostNamesLoader(SourceFileLoader):
    def exec_module(self, module: ModuleType) -> None:
        super().exec_module(module)
        lost = _lost_names()[self.name]

        @cache
        def find(name: str) -> object:
            if name == "__all__":
                return [own for own in vars(module) if not own.startswith("_")] + [
                    *lost.keys() - {"urlpatterns"}
                ]
            if name not in lost:
                raise AttributeError(f"module {self.name!r} has no attribute {name!r}")
            new = lost[name]
            return new.as_function(name) if isinstance(new, Serialized) else resolve_name(new)

        vars(module)["__getattr__"] = find
