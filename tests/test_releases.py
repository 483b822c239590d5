"""The two promises. `scripts/keep-release` adds a release to tests/releases/; its files are never edited."""

import copy
import json
import zipfile
from pathlib import Path

import pytest
from drf_spectacular.generators import SchemaGenerator

from scripts.release import command_options, migration_digests
from tests.support.compatibility import Comparison
from tests.support.installation import Installation

RELEASES = sorted((Path(__file__).parent / "releases").iterdir())
each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def kept(release, name):
    return json.loads((release / name).read_text("utf-8"))


@pytest.fixture(scope="module")
def schema():
    return json.loads(json.dumps(SchemaGenerator().get_schema(public=True), default=str))


@each_release
def test_program_written_against_a_release_still_fits_rest(release, schema):
    assert list(Comparison(kept(release, "openapi.json"), schema).breaks()) == []


def shapes(schema):
    return schema["components"]["schemas"]


@pytest.mark.parametrize(
    "change",
    [
        lambda schema: schema["paths"].pop("/api/v1/due/"),
        lambda schema: schema["paths"]["/api/v1/due/"]["get"]["parameters"].pop(),
        lambda schema: shapes(schema)["RecordData"]["properties"].pop("verdict"),
        lambda schema: shapes(schema)["RecordData"]["properties"]["card"].update(type="string"),
        lambda schema: shapes(schema)["RecordData"]["properties"]["card"].update(nullable=True),
        lambda schema: shapes(schema)["NewRecord"]["required"].append("note"),
        lambda schema: shapes(schema)["NewRecord"]["properties"]["note"].update(maxLength=5),
        lambda schema: shapes(schema)["NewEvent"]["properties"]["kind"]["enum"].pop(),
    ],
)
def test_comparison_notices_a_break(schema, change):
    changed = copy.deepcopy(schema)
    change(changed)
    assert list(Comparison(schema, changed).breaks())


@each_release
def test_released_migrations_are_unedited_and_its_commands_keep_their_options(release):
    promised = kept(release, "release.json")
    assert promised["migrations"].items() <= migration_digests().items()
    now = command_options()
    assert {name: set(options) - set(now[name]) for name, options in promised["commands"].items()} == {
        name: set() for name in promised["commands"]
    }


@pytest.mark.slow
@each_release
def test_releases_backup_restores_verifies_and_holds_all_that_it_held(release, tmp_path):
    sautops, backup = Installation(tmp_path), release / "backup.zip"
    for arguments in (["restore", backup], ["verify", "--against", backup], ["backup", tmp_path / "now.zip"]):
        done = sautops.run(*arguments)
        assert done.returncode == 0, done.stdout + done.stderr
    with zipfile.ZipFile(backup) as then, zipfile.ZipFile(tmp_path / "now.zip") as now:
        held = [
            name
            for name in then.namelist()
            if name.startswith(("attachments/", "tables/checks_", "tables/registry_"))
        ]
        assert any(name.startswith("attachments/") for name in held)
        assert [name for name in held if then.read(name).count(b"\n") != now.read(name).count(b"\n")] == []
