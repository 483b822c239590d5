"""Names inside a ZIP that keep their Cyrillic, and unpack on any system."""

import re
import unicodedata

# What Windows forbids. Names in the register hold no control characters.
FORBIDDEN = re.compile(r'[<>:"/\\|?*]')
DEVICES = re.compile(r"(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]) *(\.|$)", re.IGNORECASE)
# Of the 255 that file systems allow, and short enough for a folder and a file in Windows' 260 characters.
MOST_BYTES = 100


def safe_name(text: str) -> str:
    name = FORBIDDEN.sub("_", unicodedata.normalize("NFC", text))
    name = name.encode()[:MOST_BYTES].decode(errors="ignore").strip(". ")
    return f"_{name}" if not name or DEVICES.match(name) else name


def unused_path(folder: str, name: str, taken: set[str], extension: str = "pdf") -> str:
    """A path that no other in `taken` shares, in any letter case. It is added there."""
    stem = f"{safe_name(folder)}/{safe_name(name)}"
    path, copy = f"{stem}.{extension}", 1
    while path.casefold() in taken:
        copy += 1
        path = f"{stem} ({copy}).{extension}"
    taken.add(path.casefold())
    return path
