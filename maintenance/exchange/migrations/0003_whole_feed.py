"""Asks for what is stored of the feed's new types to be added to it."""

from django.db import migrations
from django.utils import timezone

TYPES = [
    *("crew", "person", "switching", "entry", "void", "due", "signature", "switch_off_request"),
    *("unit", "renewal", "report", "district_times", "approval", "approved_item", "absence", "postponement"),
    *("cabinet", "issued_report"),
]


def tie_closings_to_defects(apps, schema_editor):
    trail = apps.get_model("accounts", "AuditLine").objects.filter(subject_type="defect")
    for line in trail.filter(changes__has_key="closing"):
        defect = apps.get_model("checks", "Defect").objects.get(pk=line.subject_id)
        withdrawals = apps.get_model("base", "Withdrawal").objects.filter(subject=line.changes["closing"][0])
        withdrawals.update(part_of=defect.uuid)


def ask_for_notes(apps, schema_editor):
    if apps.get_model("accounts", "User").objects.exists():
        now = timezone.now()
        job = {"function": "upgrade:note_in_feed", "arguments": {"types": TYPES}}
        apps.get_model("base", "Job").objects.get_or_create(
            key="upgrade:whole_feed", defaults={**job, "queued_at": now, "free_at": now}
        )


class Migration(migrations.Migration):
    dependencies = [
        ("base", "0006_withdrawal_part_of"),
        ("checks", "0012_review_list_by_point"),
        ("exchange", "0002_undo"),
        ("lifecycle", "0003_derive_anew"),
    ]

    operations = [
        migrations.RunPython(tie_closings_to_defects, migrations.RunPython.noop),
        migrations.RunPython(ask_for_notes, migrations.RunPython.noop),
    ]
