import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def gc_paused() -> Iterator[None]:
    """For a few seconds' work that keeps most of its objects, which the collector would walk in vain.

    It holds for the whole process, so it is for a command, or for work that a process does one at a time.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
