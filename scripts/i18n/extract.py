"""Finds the messages in Python, Django templates and JavaScript."""

import ast
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from babel.messages.extract import extract_javascript

SOURCE_DIRS = ("maintenance", "passports", "sautops", "templates", "static/js")

# What the leading arguments of each function are.
SIGNATURES = {
    "_": ("text",),
    "phrase": ("text",),
    "gettext": ("text",),
    "ngettext": ("text", "plural"),
    "pgettext": ("context", "text"),
    "npgettext": ("context", "text", "plural"),
}
STRING = r"""u?(?:"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')"""
TEMPLATE_CALL = re.compile(rf"\b(?:{'|'.join(SIGNATURES)})\({STRING}(?:, ?{STRING})*")

Call = tuple[str, Sequence[object]]


@dataclass(frozen=True)
class Msgid:
    text: str
    context: str | None = None
    plural: str | None = None

    @property
    def key(self) -> tuple[str | None, str]:
        """What gettext looks a message up by."""
        return self.context, self.text

    def __str__(self) -> str:
        return f"“{self.text}”" + (f" ({self.context})" if self.context else "")


def python_calls(source: str, filename: str) -> Iterator[Call]:
    calls = [node for node in ast.walk(ast.parse(source, filename)) if isinstance(node, ast.Call)]
    for call in sorted(calls, key=lambda node: (node.lineno, node.col_offset)):
        name = getattr(call.func, "id", None) or getattr(call.func, "attr", "")
        arguments = [argument.value if isinstance(argument, ast.Constant) else None for argument in call.args]
        yield name.removesuffix("_lazy").removesuffix("_noop"), arguments


def template_calls(path: Path) -> Iterator[Call]:
    # Imported here, because building the wheel reads only JavaScript and has no Django.
    from django.utils.translation.template import templatize

    for call in TEMPLATE_CALL.findall(templatize(path.read_text("utf-8"), origin=str(path))):
        yield from python_calls(f"{call})", str(path))


def javascript_calls(path: Path) -> Iterator[Call]:
    keywords = dict.fromkeys(SIGNATURES)
    with path.open("rb") as file:
        for _line, name, found, _comments in extract_javascript(
            file, keywords, (), {"jsx": False, "parse_template_string": True}
        ):
            yield str(name), found if isinstance(found, tuple) else (found,)


def calls_in(path: Path) -> Iterable[Call]:
    if path.suffix == ".py":
        return python_calls(path.read_text("utf-8"), str(path))
    if path.suffix in (".html", ".txt", ".svg"):
        return template_calls(path)
    if path.suffix == ".js" and not path.name.endswith(".min.js"):
        return javascript_calls(path)
    return ()


def msgids_in(paths: Iterable[Path]) -> list[Msgid]:
    """The messages of these files and directories, each once, in the order met."""
    found: dict[Msgid, None] = {}
    for path in paths:
        for file in [path] if path.is_file() else sorted(filter(Path.is_file, path.rglob("*"))):
            for name, arguments in calls_in(file):
                roles = SIGNATURES.get(name, ())
                parts = {r: a for r, a in zip(roles, arguments, strict=False) if a and isinstance(a, str)}
                if roles and len(parts) == len(roles):
                    found[Msgid(**parts)] = None
    return list(found)


def used_msgids(root: Path) -> list[Msgid]:
    return msgids_in(root / directory for directory in SOURCE_DIRS)
