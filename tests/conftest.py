import gc

import pytest
from django.utils import timezone, translation
from django.utils.translation.reloader import translation_file_changed
from hypothesis import settings as hypothesis_settings

from maintenance.base.append_only import remove_guards
from scripts.i18n.catalogue import COMPILED_DIR, compile_catalogue
from tests.support.requests_in_flight import wait_for_requests

pytest_plugins = [
    "tests.support.browser",
    "tests.support.field",
    "tests.fixtures",
    "tests.support.plans",
    "tests.support.rides",
]

hypothesis_settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
hypothesis_settings.load_profile("seeded")


def pytest_sessionstart(session):
    compile_catalogue(session.config.rootpath)
    # Django may already have loaded the catalogue of an earlier run.
    translation_file_changed(sender=None, file_path=COMPILED_DIR / "django.mo")


# First, so that `-m` sees these marks.
@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        fixtures = set(item.fixturenames)
        stores = item.get_closest_marker("django_db") or fixtures & {"db", "transactional_db", "live_server"}
        # A browser test is about the page. One that should also run on PostgreSQL marks itself.
        if stores and "browser" not in fixtures:
            item.add_marker("database")
        if commits(item) or "browser" in fixtures:
            item.add_marker("slow")


def commits(item):
    marker = item.get_closest_marker("django_db")
    marked = marker and marker.kwargs.get("transaction")
    return bool(marked or {"transactional_db", "live_server"} & set(item.fixturenames))


def pytest_collection_finish(session):
    # The loaded code stays for good, and walking it would slow each full collection.
    gc.freeze()
    # At Python's own thresholds, collecting takes a sixth of the run.
    gc.set_threshold(50_000, 10, 10)


@pytest.fixture(autouse=True)
def _default_language_and_time_zone():
    """A request leaves its reader's language and time zone active in the thread."""
    yield
    translation.deactivate()
    timezone.deactivate()


@pytest.fixture(autouse=True)
def _flushable_database(request):
    """A test that commits ends with a flush, which the append-only triggers would refuse.

    They stay on during the test, and the flush installs them again.
    """
    if commits(request.node):
        request.getfixturevalue("transactional_db")
        request.addfinalizer(remove_guards)
        # Finalizers run last first.
        request.addfinalizer(wait_for_requests)
