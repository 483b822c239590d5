"""Stand-ins for released functions that have no successor with the same arguments."""

import inspect
import pkgutil
from collections.abc import Callable
from importlib import import_module
from typing import Any, NamedTuple


class Serialized(NamedTuple):
    """A `*_json` function, whose dict a serializer now gives."""

    serializer: str
    argument: str
    many: bool = False
    # The arguments that came before `argument`, and that the serializer finds in its context.
    context: tuple[str, ...] = ()

    def as_function(self, name: str) -> Callable[..., Any]:
        serializer = pkgutil.resolve_name(self.serializer)
        # Built once: callers run these functions row by row.
        shared = serializer(many=self.many)
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
        signature = inspect.Signature(
            [inspect.Parameter(one, kind) for one in (*self.context, self.argument)]
        )

        def as_json(*args: Any, **kwargs: Any) -> Any:
            context = signature.bind(*args, **kwargs).arguments
            instance = context.pop(self.argument)
            own = serializer(many=self.many, context=context) if context else shared
            return own.to_representation(instance)

        vars(as_json)["__signature__"] = signature
        as_json.__name__ = as_json.__qualname__ = name
        return as_json


def patterns_of(package: str) -> list[Any]:
    """The routes of the modules that stand directly in a package."""
    found = pkgutil.iter_modules(import_module(package).__path__)
    modules = [import_module(f"{package}.{module.name}") for module in found]
    return [pattern for module in modules for pattern in vars(module).get("urlpatterns", [])]


def show_problems(form: object, entries: list[Any], error: Exception) -> None:
    problems_into = pkgutil.resolve_name("sautops.ui.forms:problems_into")
    with problems_into(form, rows=[entry.point.name for entry in entries]):
        raise error


NOTHING = '<span class="muted">–</span>'
GROUPINGS = {
    "district": "district",
    "crew": "point__station__crew",
    "station": "point__station",
    "card": "card",
}
STATE_TYPES = ("event", "switch_off", "switch_on", "retirement")
MOST_CLOSING_ROWS = 8
