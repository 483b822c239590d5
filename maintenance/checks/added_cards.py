"""A new card comes with no migration, yet the points that are already there need their due dates of it."""

from typing import Any

from django.db import connection, transaction
from django.utils import timezone

from maintenance.base.models import Job
from maintenance.checks.models import AddedCard
from maintenance.norms.cards import CARDS
from maintenance.norms.cards.card import SECTION_2
from maintenance.registry.models import Point


def on_post_migrate(**kwargs: Any) -> None:
    """Leaves the job that `sautops migrate` runs before it ends, once for each card."""
    added = {card for card in CARDS if card > max(SECTION_2)}
    # A database that was migrated only part of the way may lack either table.
    if not added or not {AddedCard._meta.db_table, Job._meta.db_table} <= set(
        connection.introspection.table_names()
    ):
        return
    with transaction.atomic():
        new = sorted(added - set(AddedCard.objects.values_list("card", flat=True)))
        AddedCard.objects.bulk_create([AddedCard(card=card) for card in new], ignore_conflicts=True)
        if new and Point.objects.exists():
            now = timezone.now()
            Job.objects.get_or_create(
                key=f"upgrade:card:{new[0]}",
                defaults={
                    "function": "upgrade:derive_anew",
                    "queued_at": now,
                    "free_at": now,
                },
            )
