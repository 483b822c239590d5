"""A PostgreSQL of a test's own, whichever engine the suite runs on."""

import subprocess
from contextlib import contextmanager

from tests.support.installation import ROOT


@contextmanager
def throwaway_postgres():
    """Yields its DATABASE_URL."""
    command = [ROOT / "scripts/with-postgres", "sh", "-c", 'echo "$DATABASE_URL"; read -r line || true']
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield next(line.strip() for line in process.stdout if line.startswith("postgres://"))
        finally:
            process.stdin.close()
