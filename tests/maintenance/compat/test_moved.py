"""Every Python name of a release still works, and the product uses none that has moved."""

import ast
import inspect
import json
import re
import subprocess
import sys
from importlib import import_module
from operator import attrgetter
from pkgutil import resolve_name

import pytest

from maintenance.compat.moved import MOVED
from scripts.released_names import NAMES_DIR, PACKAGES
from tests.support.installation import ROOT

RELEASED = [
    pytest.param(module, names, id=f"{path.stem}-{module}")
    for path in sorted(NAMES_DIR.glob("*.json"))
    for module, names in json.loads(path.read_text("utf-8")).items()
]


def call_faults(function, arguments, is_method):
    """Tries the calls that the release took: all in order, all by name, and only the required ones."""
    signature = inspect.signature(function)
    own = [None] * (arguments.count("_") + (is_method and "self" in signature.parameters))
    arguments = [name for name in arguments if name != "_"]
    names = [name.rstrip("=") for name in arguments if name != "*"]
    in_order = names[: arguments.index("*")] if "*" in arguments else names
    required = [name for name in arguments if name[-1] not in "*="]
    for given, named in [(in_order, names[len(in_order) :]), ([], names), ([], required)]:
        try:
            bound = signature.bind(*own, *given, **{name: name for name in named})
        except TypeError as error:
            yield str(error)
        else:
            yield from (f"{name} has moved" for name in given if bound.arguments.get(name, name) != name)
    if inspect.isfunction(function) and hasattr(function, "__wrapped__"):
        # A decorator must take them too.
        try:
            inspect.signature(function, follow_wrapped=False).bind_partial(*own, *in_order)
        except TypeError as error:
            yield f"its decorator: {error}"


@pytest.mark.parametrize(("module", "names"), RELEASED)
def test_released_module_keeps_its_names_and_their_arguments(module, names):
    found, faults = import_module(module), {}
    for name, arguments in names.items():
        successor = attrgetter(name)(found)
        if arguments is not None and callable(successor):
            faults[name] = list(call_faults(successor, arguments, "." in name))
    assert {name: told for name, told in faults.items() if told} == {}


@pytest.mark.parametrize(
    "successor",
    [lambda a, *, c=1: 0, lambda b, a, *, c=1: 0, lambda a, b, *, c: 0, lambda a, b, d, *, c=1: 0],
)
def test_successor_with_other_arguments_is_noticed(successor):
    assert not list(call_faults(lambda a, b, d=1, *, c=1: 0, ["a", "b", "*", "c="], False))
    assert list(call_faults(successor, ["a", "b", "*", "c="], False))


def test_table_holds_only_released_names():
    released = {case.values[0] for case in RELEASED}
    released |= {f"{case.values[0]}:{name}" for case in RELEASED for name in case.values[1]}
    assert MOVED.keys() - released == set()


def test_old_module_is_the_new_one_and_a_lost_name_is_its_successor():
    assert import_module("sautops.outages") is import_module("sautops.middleware.transient_errors")
    assert resolve_name("sautops.outages:is_passing") is resolve_name(MOVED["sautops.outages:is_passing"])
    everything = {}
    exec("from sautops.api.base import *", everything)
    assert {"Shape", "Endpoint"} <= everything.keys()
    with pytest.raises(ImportError):
        exec("from sautops.outages import no_such_name")


@pytest.mark.parametrize("module", ["passports.shelf", "sautops.logs", "maintenance.base.collector"])
def test_old_name_can_be_a_programs_first_import(module):
    done = subprocess.run(
        [sys.executable, "-c", f"import {module}"], cwd=ROOT, capture_output=True, text=True
    )
    assert (done.returncode, done.stderr) == (0, "")


def test_released_way_to_gather_routes_still_finds_them_all():
    urls = import_module("sautops.urls")
    rest, *pages = urls.urlpatterns
    assert urls.patterns_of("sautops.web") == pages
    assert urls.patterns_of("sautops.api") == rest.url_patterns


def old_spellings():
    """By the old module's name and by the present one, either of which gives a name that was lost."""
    for old in MOVED:
        module, _colon, name = old.partition(":")
        yield from {f"{module}.{name}", f"{MOVED.get(module, module)}.{name}"} if name else {module}


OLD = set(old_spellings())


def old_names_in(source):
    named, modules = set(), {}
    nodes = list(ast.walk(ast.parse(source)))
    for node in nodes:
        if isinstance(node, ast.ImportFrom):
            modules |= {alias.asname or alias.name: f"{node.module}.{alias.name}" for alias in node.names}
        elif isinstance(node, ast.Import):
            named |= {alias.name for alias in node.names}
        elif isinstance(node, ast.Constant) and re.fullmatch(r"[\w.:]+", str(node.value)):
            named.add(str(node.value).replace(":", "."))
    for node in nodes:
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in modules:
            named.add(f"{modules[node.value.id]}.{node.attr}")
    named |= set(modules.values())
    return {name for name in named if name in OLD or name.rpartition(".")[0] in OLD}


@pytest.mark.slow
def test_product_uses_only_the_new_names():
    folders = [*PACKAGES, "scripts", "benchmarks"]
    files = [file for folder in folders for file in ROOT.glob(f"{folder}/**/*.py")]
    own = [file for file in files if not {"compat", "migrations"} & set(file.parts)]
    assert {file: names for file in own if (names := old_names_in(file.read_text("utf-8")))} == {}


@pytest.mark.parametrize(
    "source",
    [
        "from sautops.forms import PageForm",
        "from passports import shelf",
        "import sautops.links",
        "from sautops.middleware.locale import speak_to",
        "from sautops.api import base; base.Shape",
        "MIDDLEWARE = ['sautops.limits.BodyLimitMiddleware']",
    ],
)
def test_use_of_an_old_name_is_noticed(source):
    assert old_names_in(source)
