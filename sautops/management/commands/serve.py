import gc
import os
import socket
import sys
from contextlib import nullcontext
from importlib import import_module
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser
from django.db import connections
from django.utils import translation

from maintenance.accounts.installation import needs_first_admin
from sautops.database import migrate
from sautops.management import servers
from sautops.management.worker_supervisor import supervised_worker
from sautops.web.accounts.setup import setup_path


def listen(host: str, port: int) -> socket.socket:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except (OSError, OverflowError, TypeError) as error:
        number = getattr(error, "errno", None) or 0
        cause = os.strerror(number) if number > 0 else error
        raise CommandError(
            f"Cannot listen on {host}:{port}: {cause}. Try another --host or --port."
        ) from error


def address_of(listener: socket.socket, own_name: str = "localhost") -> str:
    host, port = listener.getsockname()[:2]
    if host in ("0.0.0.0", "::"):
        host = own_name
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"


def worker_environment(listener: socket.socket) -> dict[str, str]:
    environment = {"SAUTOPS_SERVED_AT": address_of(listener, socket.gethostname())}
    if not settings.INSTALLED:
        paths = [str(settings.PACKAGE_DIR.parent), os.environ.get("PYTHONPATH", "")]
        environment["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
    return environment


class Command(BaseCommand):
    help = "Creates or migrates the database, then serves pages, REST and static files."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--host", default="127.0.0.1", help="0.0.0.0 serves the network (default: %(default)s)"
        )
        parser.add_argument("--port", type=int, default=8000, help="default: %(default)s")
        parser.add_argument(
            "--workers", type=int, default=servers.default_workers(), help="default: %(default)s"
        )

    def handle(self, *args: Any, host: str, port: int, workers: int, **options: Any) -> None:
        if workers < 1:
            raise CommandError("--workers must be 1 or more.")
        # The port comes first: if an older version still holds it, its database must not be migrated.
        listener = listen(host, port)
        migrate()
        self.load_printer()
        self.announce(settings.PUBLIC_URL or address_of(listener))
        # Workers inherit neither a connection nor the command's language.
        connections.close_all()
        translation.deactivate()
        # The code stays for good. Walking it in each full collection would stall a request now and then.
        gc.freeze()
        run = servers.run_waitress if sys.platform == "win32" else servers.run_gunicorn
        with nullcontext() if settings.REDIS_URL else supervised_worker(worker_environment(listener)):
            run(listener, workers)

    def load_printer(self) -> None:
        """Now, so that a missing Pango is not found by the first to print."""
        try:
            import_module("weasyprint")
        except OSError as error:
            self.stderr.write(f"PDFs cannot be printed until Pango is installed: {error}")

    def announce(self, address: str) -> None:
        lines = [f"Data directory: {settings.DATA_DIR}"]
        if settings.REDIS_URL:
            lines.append("REDIS_URL is set: run `sautops worker` and `sautops beat` for the background work.")
        if needs_first_admin():
            lines += [
                "\nThere is no administrator yet. Open this link to choose a login and a password.",
                "It works once, within a day; a restart prints a new one.",
                f"\n    {address}{setup_path()}\n",
            ]
        self.stdout.write("\n".join([*lines, f"sautops is serving at {address}/ (Ctrl+C stops it)"]))
        self.stdout.flush()
