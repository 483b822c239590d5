"""Search and sort keys, stored beside a name because SQLite neither folds nor orders Cyrillic."""

import re
import unicodedata
from functools import lru_cache

# Lower-case Latin letters whose small or capital form looks like a Cyrillic one.
LOOK_ALIKES = str.maketrans("abcehkmoptxyëё", "авсенкмортхуее")
WORD = re.compile(r"[^\W\d_]+|\d+")


def words_of(text: str) -> list[str]:
    return WORD.findall(unicodedata.normalize("NFKC", text).casefold().translate(LOOK_ALIKES))


@lru_cache(maxsize=4096)
def search_key(text: str) -> str:
    """`Вх.Н`, `вх н` and `Bx.H` all give `вх н`."""
    return " ".join(words_of(text))


def sort_key(text: str) -> str:
    """Orders Ч2 before Ч10, and Ё between Е and Ж.

    The key is hexadecimal, so every database collation orders it alike.
    """
    words = WORD.findall(unicodedata.normalize("NFKC", text).casefold())
    padded = " ".join(word.zfill(6) if word.isdigit() else word for word in words)
    return "".join(f"{_rank(letter):02x}" for letter in padded)[:400]


ALPHABET = " 0123456789abcdefghijklmnopqrstuvwxyzабвгдеёжзийклмнопрстуфхцчшщъыьэюя"


def _rank(letter: str) -> int:
    return ALPHABET.index(letter) if letter in ALPHABET else len(ALPHABET)
