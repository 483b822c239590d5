"""Finds the messages in Python, Django templates and JavaScript."""

import ast
import io
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import IO, Any, NamedTuple

from babel.messages.extract import DEFAULT_KEYWORDS, extract_from_file, extract_python

SOURCE_DIRS = ("maintenance", "passports", "sautops", "templates", "static/js")
KEYWORDS = {
    name + ending: DEFAULT_KEYWORDS.get(name)
    for name in ("_", "phrase", "gettext", "ngettext", "pgettext", "npgettext")
    for ending in ("", "_lazy", "_noop")
}


class Msgid(NamedTuple):
    id: str | tuple[str, ...]  # A pair, if it has a plural.
    context: str | None = None

    @property
    def forms(self) -> tuple[str, ...]:
        return (self.id,) if isinstance(self.id, str) else self.id

    def __str__(self) -> str:
        return f"“{self.forms[0]}”" + (f" ({self.context})" if self.context else "")


def python_calls(file: IO[bytes], keywords: Collection[str], *_: Any, **__: Any) -> Iterator[Any]:
    """Babel's own extractor misses a call inside an f-string, or deep in the arguments of `phrase`."""
    calls = [node for node in ast.walk(ast.parse(file.read(), file.name)) if isinstance(node, ast.Call)]
    for call in sorted(calls, key=lambda node: (node.lineno, node.col_offset)):
        if (name := getattr(call.func, "id", None) or getattr(call.func, "attr", "")) in keywords:
            yield call.lineno, name, [a.value if isinstance(a, ast.Constant) else None for a in call.args], []


def template_calls(file: IO[bytes], *arguments: Any, **options: Any) -> Iterator[Any]:
    # Imported here, because building the wheel reads only JavaScript and has no Django.
    from django.utils.translation.template import templatize

    # Python's tokenizer would refuse the indentation of HTML.
    lines = map(str.lstrip, templatize(file.read().decode(), origin=file.name).splitlines())
    return extract_python(io.BytesIO("\n".join(lines).encode()), *arguments, **options)


METHODS: dict[str, Any] = {".py": python_calls, ".js": "javascript"}
METHODS |= dict.fromkeys((".html", ".txt", ".svg"), template_calls)
OPTIONS = {"jsx": False, "parse_template_string": True}


def msgids_in(paths: Iterable[Path]) -> list[Msgid]:
    """The messages of these files and directories, each once, in the order met."""
    found = (
        Msgid(id, context)
        for path in paths
        for file in ([path] if path.is_file() else sorted(path.rglob("*")))
        if file.suffix in METHODS and not file.name.endswith(".min.js")
        for _, id, _, context in extract_from_file(METHODS[file.suffix], file, KEYWORDS, options=OPTIONS)
    )
    return list(dict.fromkeys(found))


def used_msgids(root: Path) -> list[Msgid]:
    return msgids_in(root / directory for directory in SOURCE_DIRS)
