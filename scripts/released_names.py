"""Lists the public Python names of a source tree, which a release promises to keep."""

import ast
import json
from collections.abc import Iterator, Sequence
from pathlib import Path

PACKAGES = ("maintenance", "passports", "sautops")
NAMES_DIR = Path(__file__).resolve().parents[1] / "tests/released_names"


def write_names(root: Path, version: str) -> None:
    """A line for each module: `{name: its arguments}`, with null for a class or a constant."""
    lines = [f"{json.dumps(module)}: {json.dumps(names)}" for module, names in public_names(root).items()]
    (NAMES_DIR / f"{version}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


def public_names(root: Path) -> dict[str, dict[str, list[str] | None]]:
    files = sorted(file for package in PACKAGES for file in root.glob(f"{package}/**/*.py"))
    return {
        ".".join(file.relative_to(root).with_suffix("").parts).removesuffix(".__init__"): dict(
            _names_in(ast.parse(file.read_text("utf-8")).body)
        )
        for file in files
        if "migrations" not in file.parts
    }


def _names_in(body: Sequence[ast.stmt], owner: str = "") -> Iterator[tuple[str, list[str] | None]]:
    for node in body:
        if isinstance(node, ast.FunctionDef) and (node.name == "__init__" or node.name[0] != "_"):
            yield owner + node.name, _arguments(node.args)
        elif isinstance(node, ast.ClassDef) and node.name[0] != "_" and not owner:
            yield node.name, None
            yield from _names_in(node.body, f"{node.name}.")
        elif isinstance(node, ast.Assign | ast.AnnAssign) and not owner:
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            names = (name for target in targets for name in ast.walk(target) if isinstance(name, ast.Name))
            yield from ((name.id, None) for name in names if name.id[0] != "_")


def _arguments(declared: ast.arguments) -> list[str]:
    """ "_" goes by position only, those after "*" by keyword only, and one with "=" may be left out."""
    in_order = ["_" for _ in declared.posonlyargs] + [argument.arg for argument in declared.args]
    required = len(in_order) - len(declared.defaults)
    named = zip(declared.kwonlyargs, declared.kw_defaults, strict=True)
    by_keyword = [argument.arg + ("=" if default else "") for argument, default in named]
    arguments = [*in_order[:required], *(f"{name}=" for name in in_order[required:])]
    return [name for name in arguments if name not in ("self", "cls")] + (
        ["*", *by_keyword] if by_keyword else []
    )
