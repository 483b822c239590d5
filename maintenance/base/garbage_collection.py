import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def gc_paused() -> Iterator[None]:
    """For a few seconds' work that keeps most of its objects, which the collector would walk in vain.

    It holds for the whole process, so only a command may use it: never a request or a job.
    """
    gc.disable()
    try:
        yield
    finally:
        gc.enable()
