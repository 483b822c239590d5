"""Gives ids to what can now be withdrawn, and asks for due dates, defects and places to be worked out anew."""

from uuid import uuid4

from django.db import migrations
from django.utils import timezone


def prepare(apps, schema_editor):
    periods = apps.get_model("checks", "CardPeriod").objects
    for pk in list(periods.values_list("pk", flat=True)):
        periods.filter(pk=pk).update(uuid=uuid4())
    closed_by_hand = apps.get_model("checks", "Defect").objects.filter(record=None, state="closed")
    for pk in list(closed_by_hand.filter(closing_uuid=None).values_list("pk", flat=True)):
        closed_by_hand.filter(pk=pk).update(closing_uuid=uuid4())
    if apps.get_model("accounts", "District").objects.exists():
        now = timezone.now()
        apps.get_model("base", "Job").objects.get_or_create(
            key="upgrade:withdrawals",
            defaults={
                "function": "sautops.management.upgrades.derive_anew",
                "queued_at": now,
                "free_at": now,
            },
        )


class Migration(migrations.Migration):
    dependencies = [
        ("base", "0005_withdrawals"),
        ("checks", "0005_withdrawals"),
        ("lifecycle", "0002_withdrawals"),
        ("registry", "0005_withdrawals"),
    ]

    operations = [migrations.RunPython(prepare, migrations.RunPython.noop)]
