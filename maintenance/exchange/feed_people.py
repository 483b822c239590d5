"""Notes people and crews in the change feed. Pages, commands, imports and recovery all save them."""

from collections.abc import Collection
from typing import Any

from django.db.models.signals import m2m_changed, post_save, pre_delete, pre_save

from maintenance.accounts.models import Crew, User
from maintenance.base.feed import note_changes, note_in_scope
from maintenance.base.feed_kinds import kinds

# What the feed gives of a person. A sign-in or a new password changes none of it.
TOLD = {
    "login",
    "name",
    "position",
    "email",
    "role",
    "railway",
    "district",
    "crew",
    "is_active",
    "in_directory",
    "external_id",
}


def connect() -> None:
    pre_save.connect(_before_saving, User)
    for signal in (post_save, pre_delete):
        signal.connect(_note_person, User)
        signal.connect(_note_crew, Crew)
    m2m_changed.connect(_after_choosing_crews, User.supervised_crews.through)


def _is_told(update_fields: Collection[str] | None) -> bool:
    return update_fields is None or not TOLD.isdisjoint(update_fields)


def _before_saving(instance: User, update_fields: Collection[str] | None, **_signal: Any) -> None:
    stored = User.objects.filter(pk=instance.pk).first() if instance.pk and _is_told(update_fields) else None
    if stored and (stored.railway_id, stored.district_id) != (instance.railway_id, instance.district_id):
        _note_person(stored)
    # A withdrawal outside the ledgers names its author as they are called now.
    if stored and (stored.name, stored.position) != (instance.name, instance.position):
        for kind in kinds(["void"]):
            kind.note_quoting("user", instance.pk)


def _note_person(instance: User, update_fields: Collection[str] | None = None, **_signal: Any) -> None:
    if _is_told(update_fields):
        note_in_scope("person", instance.pk, instance.district_id, instance.railway_id)


def _after_choosing_crews(instance: User | Crew, action: str, **_signal: Any) -> None:
    if isinstance(instance, User) and action.startswith("post_"):
        _note_person(instance)


def _note_crew(instance: Crew, **_signal: Any) -> None:
    note_changes([("crew", instance.pk, instance.district_id)])
