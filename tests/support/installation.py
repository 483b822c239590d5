"""The `sautops` command in its own process, on a data directory of its own."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


@dataclass
class Installation:
    data_dir: Path
    code_dir: Path = ROOT
    environment: dict[str, str] = field(default_factory=dict)
    program: str = "from sautops.cli import main; main()"

    def start(self, *arguments, **options):
        inherited = {
            k: v
            for k, v in os.environ.items()
            if not k.startswith(("DATABASE_", "DJANGO_", "REDIS_", "SAUTOPS_"))
        }
        own = {"SAUTOPS_DATA_DIR": str(self.data_dir), "PYTHONPATH": str(self.code_dir)}
        return subprocess.Popen(
            [sys.executable, "-P", "-c", self.program, *arguments],
            env=inherited | own | self.environment,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            **options,
        )

    def run(self, *arguments, stdin=""):
        with self.start(*arguments, stderr=subprocess.PIPE) as process:
            stdout, stderr = process.communicate(stdin)
        return subprocess.CompletedProcess(arguments, process.returncode, stdout, stderr)

    @contextmanager
    def serving(self, workers=1, port=0, **options):
        """Yields the server's address and what it printed on starting."""
        with self.start("serve", "--port", str(port), "--workers", str(workers), **options) as process:
            try:
                printed = ""
                while not (ready := re.search(r"serving at (\S+)/", printed)):
                    line = process.stdout.readline()
                    assert line, f"The server stopped after: {printed}"
                    printed += line
                yield ready[1], printed
            finally:
                process.terminate()
