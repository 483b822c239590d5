"""Types of command-line arguments."""

from argparse import ArgumentTypeError

LONGEST_TEXT = 100


def short_text(text: str) -> str:
    # Bytes that are not in the terminal's encoding arrive as lone surrogates, which no database takes.
    if (
        not text.strip()
        or len(text) > LONGEST_TEXT
        or not text.replace("\N{NO-BREAK SPACE}", " ").isprintable()
    ):
        raise ArgumentTypeError(f"must be 1 to {LONGEST_TEXT} printable characters")
    return text.strip()
