import pytest
from django.core.management import call_command
from django.db import IntegrityError, connection, transaction
from django.db.migrations.executor import MigrationExecutor

from maintenance.accounts.models import AuditLine
from maintenance.base.append_only import remove_guards
from maintenance.checks.models import CardPeriod, Entry
from maintenance.registry.models import Revision, SpecSnapshot
from tests.support.examples import record


def assert_guarded(model):
    table, key = model._meta.db_table, model._meta.pk.column
    before = list(model.objects.values())
    assert before
    for statement in (f"UPDATE {table} SET {key} = {key}", f"DELETE FROM {table}"):
        refusal = pytest.raises(IntegrityError, match="append-only")
        with refusal, transaction.atomic(), connection.cursor() as cursor:
            cursor.execute(statement)
    assert list(model.objects.values()) == before


@pytest.mark.parametrize("model", [Entry, Revision, SpecSnapshot, AuditLine, CardPeriod])
def test_the_database_refuses_to_change_or_delete_history(point, mechanic, railway, model):
    record(mechanic, point, 5, "2025-03-03")
    CardPeriod.objects.create(railway=railway, card=5, months=6, effective_on="2025-01-01", set_by=mechanic)
    assert_guarded(model)


@pytest.mark.django_db(transaction=True)
def test_migrate_puts_lost_guards_back(point):
    remove_guards()
    assert Entry.objects.update(copied=False)
    call_command("migrate", verbosity=0)
    assert_guarded(Entry)


@pytest.mark.django_db(transaction=True)
def test_tables_that_migrations_rebuild_are_guarded_again(make_point):
    call_command("migrate", "checks", "zero", verbosity=0)
    executor = MigrationExecutor(connection)
    assert executor.migration_plan(executor.loader.graph.leaf_nodes())
    call_command("migrate", verbosity=0)
    make_point()
    assert_guarded(Entry)
    assert_guarded(Revision)
