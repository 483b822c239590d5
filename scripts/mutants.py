"""Mutation testing of `maintenance/norms`, in memory. See docs/develop/changing-norms.md.

Most limits are module-level constants, and numbers in strings. mutmut changes only what is inside
functions, and cosmic-ray changes no strings.
"""

import argparse
import ast
import gc
import io
import os
import re
import signal
import sys
import tomllib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import redirect_stdout
from dataclasses import dataclass
from decimal import Decimal
from importlib import import_module
from importlib.machinery import SourceFileLoader
from itertools import accumulate, pairwise
from pathlib import Path
from types import CodeType
from unittest.mock import patch

import django
import pytest
from django.utils import translation
from hypothesis import Phase, settings

ROOT = Path(__file__).resolve().parents[1]
NORMS, TESTS = ROOT / "maintenance/norms", ROOT / "tests/maintenance/norms"
EQUIVALENT = ROOT / "scripts/equivalent_mutants.toml"
# What holds a reference to the norms, and so is imported anew for each mutant.
RELOADED = ("maintenance.norms", "tests.maintenance", "tests.support.examples", "benchmarks.trends")
# It takes seconds, so it runs only for the module that it is named after.
SLOW = "test_schedule_replay.py"
TIMEOUT_SECONDS = 30

# Each operator's spelling, then its moved boundary and its negation.
OPERATORS: dict[type[ast.AST], tuple[str, ...]] = {
    ast.Lt: ("<", "<=", ">="),
    ast.LtE: ("<=", "<", ">"),
    ast.Gt: (">", ">=", "<="),
    ast.GtE: (">=", ">", "<"),
    ast.Eq: ("==", "!="),
    ast.NotEq: ("!=", "=="),
    ast.Is: ("is", "is not"),
    ast.IsNot: ("is not", "is"),
    ast.In: ("in", "not in"),
    ast.NotIn: ("not in", "in"),
    ast.And: ("and", "or"),
    ast.Or: ("or", "and"),
}
OPPOSITES = {"min": "max", "max": "min", "any": "all", "all": "any"}
NUMBER = re.compile(r"-?\d+(\.\d+)?")
# The numbers given to these cite a clause or size a cache.
NO_LIMITS = {"clause", "manual", "order", "lru_cache"}


@dataclass(frozen=True)
class Mutant:
    path: Path
    line_number: int
    source: str

    @property
    def line(self) -> str:
        return self.source.split("\n")[self.line_number - 1].strip()


def nodes_of(node: ast.AST) -> Iterator[ast.AST]:
    if isinstance(node, ast.Assert | ast.JoinedStr):
        return
    if isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] in NO_LIMITS:
        return
    yield node
    for child in ast.iter_child_nodes(node):
        yield from nodes_of(child)


def neighbours_of(literal: object) -> list[str]:
    """The source of a number, or of a number in a string, one step of its last digit down and up."""
    if not isinstance(literal, int | float | str) or not NUMBER.fullmatch(str(literal)):
        return []
    number = Decimal(str(literal))
    step = Decimal(1).scaleb(int(number.as_tuple().exponent))
    return [f'"{near}"' if isinstance(literal, str) else str(near) for near in (number - step, number + step)]


def mutants_of(path: Path) -> Iterator[Mutant]:
    # The columns of `ast` count bytes.
    source = path.read_bytes()
    line_starts = [0, *accumulate(map(len, source.splitlines(keepends=True)))]

    def span(node: ast.expr) -> tuple[int, int]:
        assert node.end_lineno and node.end_col_offset
        return (
            line_starts[node.lineno - 1] + node.col_offset,
            line_starts[node.end_lineno - 1] + node.end_col_offset,
        )

    def replaced(start: int, end: int, texts: Sequence[str]) -> Iterator[Mutant]:
        for text in texts:
            changed = source[:start] + text.encode() + source[end:]
            yield Mutant(path, source.count(b"\n", 0, start) + 1, changed.decode())

    def between(operands: Sequence[ast.expr], operators: Sequence[ast.AST]) -> Iterator[Mutant]:
        for (left, right), operator in zip(pairwise(operands), operators, strict=True):
            old, *new = OPERATORS[type(operator)]
            start = source.index(old.encode(), span(left)[1], span(right)[0])
            yield from replaced(start, start + len(old), new)

    for node in nodes_of(ast.parse(source)):
        if isinstance(node, ast.Constant):
            yield from replaced(*span(node), neighbours_of(node.value))
        elif isinstance(node, ast.Name) and node.id in OPPOSITES:
            yield from replaced(*span(node), [OPPOSITES[node.id]])
        elif isinstance(node, ast.Compare):
            yield from between([node.left, *node.comparators], node.ops)
        elif isinstance(node, ast.BoolOp):
            yield from between(node.values, [node.op] * (len(node.values) - 1))


def import_anew() -> None:
    for name in [name for name in sys.modules if name.startswith(RELOADED)]:
        del sys.modules[name]
    import_module("maintenance.norms.words").speak_with(translation.gettext, translation.get_language)


def passes(test_file: Path) -> bool:
    options = ["-xq", "--noconftest", "--assert=plain", "--tb=no", "--capture=no", "-p", "no:cacheprovider"]
    with redirect_stdout(io.StringIO()):
        return pytest.main([*options, str(test_file)]) == pytest.ExitCode.OK


def files_imported_by(test_file: Path) -> set[Path]:
    import_anew()
    if not passes(test_file):
        sys.exit(f"{test_file.relative_to(ROOT)} fails with nothing changed.")
    return {
        Path(module.__file__ or "") for name, module in sys.modules.items() if name.startswith(RELOADED[0])
    }


def tests_of(path: Path, imported: dict[Path, set[Path]]) -> list[Path]:
    """The test files that import the module, its own first."""
    own = (f"test_{path.stem}", f"test_{path.parent.name}")
    found = [file for file, paths in imported.items() if path in paths]
    first = [file for file in found if file.name.startswith(own)]
    return first + [file for file in found if file not in first and file.name != SLOW]


def passes_with(mutant: Mutant, test_files: Sequence[Path]) -> bool:
    get_code = SourceFileLoader.get_code

    # Past the loader's cache, so that no mutant is ever written to a .pyc file.
    def mutated_code(loader: SourceFileLoader, name: str) -> CodeType | None:
        if Path(loader.path) == mutant.path:
            return compile(mutant.source, loader.path, "exec")
        return get_code(loader, name)

    with patch.object(SourceFileLoader, "get_code", mutated_code):
        import_anew()
        return all(map(passes, test_files))


def survives(mutant: Mutant, test_files: Sequence[Path]) -> bool:
    if child := os.fork():
        return os.waitpid(child, 0)[1] == 0
    status = 1
    try:
        signal.alarm(TIMEOUT_SECONDS)
        status = 0 if passes_with(mutant, test_files) else 1
    finally:
        os._exit(status)


def prepare() -> dict[Path, set[Path]]:
    """Loads Django and pytest once, for every fork. Returns the files that each test file imports."""
    os.environ.update(DJANGO_SETTINGS_MODULE="tests.settings", PYTEST_DISABLE_PLUGIN_AUTOLOAD="1")
    django.setup()
    settings.register_profile("mutants", derandomize=True, deadline=None, phases=[Phase.generate])
    settings.load_profile("mutants")
    imported = {file: files_imported_by(file) for file in sorted(TESTS.glob("test_*.py"))}
    # Or pytest's closing collection of garbage would walk all of Django for each mutant.
    gc.collect()
    gc.freeze()
    return imported


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/mutate", description=__doc__)
    # The lengths of texts are our own choice, and no norm.
    norms = sorted(set(NORMS.rglob("*.py")) - {NORMS / "text_limits.py"})
    parser.add_argument("files", nargs="*", type=Path, default=norms)
    paths = [file.resolve() for file in parser.parse_args().files]
    if strangers := [str(path) for path in paths if path not in NORMS.rglob("*.py")]:
        parser.error(f"not a module of maintenance/norms: {', '.join(strangers)}")
    equivalent = tomllib.loads(EQUIVALENT.read_text("utf-8"))
    imported, counts = prepare(), Counter[str]()
    for path in paths:
        name, test_files = path.relative_to(NORMS).as_posix(), tests_of(path, imported)
        mutants = list(mutants_of(path))
        alive = [mutant for mutant in mutants if not test_files or survives(mutant, test_files)]
        excused = equivalent.get(name, {})
        survivors = [mutant for mutant in alive if mutant.line not in excused]
        stale = excused.keys() - {mutant.line for mutant in alive}
        for mutant in survivors:
            print(f"{name}:{mutant.line_number}: {mutant.line}", flush=True)
        for line in stale:
            print(f"{name}: listed as equivalent, but killed or gone: {line}", flush=True)
        counts.update(
            made=len(mutants),
            killed=len(mutants) - len(alive),
            equivalent=len(alive) - len(survivors),
            survived=len(survivors),
            stale=len(stale),
        )
    print(", ".join(f"{count} {word}" for word, count in counts.items()))
    return 1 if counts["survived"] or counts["stale"] else 0


if __name__ == "__main__":
    sys.exit(main())
