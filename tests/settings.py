"""The product's settings, on a throwaway data directory."""

import atexit
import os
import shutil
import tempfile

data_dir = tempfile.mkdtemp(prefix="sautops-test-")
atexit.register(shutil.rmtree, data_dir, ignore_errors=True)
for name in [name for name in os.environ if name.startswith(("SAUTOPS_", "REDIS_URL"))]:
    del os.environ[name]
os.environ["SAUTOPS_DATA_DIR"] = data_dir

from sautops.settings import *  # noqa: E402, F403
from sautops.settings import DATABASES  # noqa: E402

# Or each test that saves a check and runs the jobs would lay out a passport.
PRINT_AHEAD = False
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]

if "sqlite" in DATABASES["default"]["ENGINE"]:
    # A file, as in production: in memory there is no WAL, and threads would share one connection.
    DATABASES["default"]["TEST"] = {"NAME": f"{data_dir}/test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] += "PRAGMA synchronous=OFF;"
    # So that code which leans on an order that it never asked for fails here, and not now and then elsewhere.
    DATABASES["default"]["OPTIONS"]["init_command"] += "PRAGMA reverse_unordered_selects=ON;"
