"""The `sautops` command."""

import io
import os
import sys

import django
from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line
from django.db import Error as DatabaseError
from django.utils import translation

from maintenance.norms.problems import Invalid


def explain(error: Exception) -> str:
    if isinstance(error, DatabaseError):
        from django.conf import settings

        where = "DATABASE_URL" if os.environ.get("DATABASE_URL") else settings.DATABASES["default"]["NAME"]
        return f"Cannot use the database ({where}): {error}"
    return str(error)


def main() -> None:
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "sautops.settings")
    # Names are Russian, and a terminal may not be.
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        # Django's own start-up hides a fault in the settings behind "unknown command".
        django.setup()
        # Commands speak English throughout, as Django's own do.
        translation.activate("en")
        execute_from_command_line(sys.argv)
    except (ImproperlyConfigured, DatabaseError, OSError, Invalid) as error:
        if "--traceback" in sys.argv:
            raise
        sys.exit(explain(error))
    except KeyboardInterrupt:
        sys.exit(130)
