"""Checking a row against its model, and saving it with its line in the trail."""

from collections.abc import Mapping

from django.core.exceptions import ValidationError
from django.db import IntegrityError, models, transaction

from maintenance.accounts.audit import audit_line, differences, snapshot
from maintenance.accounts.models import District, User
from maintenance.base.feed import note_changes, note_new_name
from maintenance.norms import typed
from maintenance.norms.problems import Invalid, Problems

# The field by which other objects name each of these over REST.
QUOTED = {"railway": "name", "district": "code", "crew": "name", "user": "login"}


def field_problems(model: type[models.Model], values: Mapping[str, object]) -> Problems:
    """What the model's own fields refuse, and text that a database could not hold."""
    problems = Problems()
    for field in model._meta.concrete_fields:
        if field.name not in values or field.is_relation:
            continue
        with problems.at(field.name):
            value = values[field.name]
            if isinstance(field, models.CharField) and field.max_length:
                value = typed.read_text(value, field.max_length, required=not field.blank)
            try:
                field.clean(value, None)
            except ValidationError as error:
                problems[field.name] = " ".join(error.messages)
    return problems


def tidied(value: object) -> object:
    """Text that `field_problems` has passed, as it is stored."""
    return typed.read_text(value, len(value), required=False) if isinstance(value, str) else value


def save_audited(
    by: User | None, subject: models.Model, values: Mapping[str, object], if_taken: Mapping[str, object]
) -> None:
    """Sets the values and saves. `if_taken` is the problem to raise when a unique name is in use."""
    is_new = subject.pk is None
    before = {} if is_new else snapshot(subject, values)
    for field, value in values.items():
        setattr(subject, field, tidied(value))
    changes = differences(before, snapshot(subject, values))
    try:
        # The constraint decides, not a look beforehand: two people may save the same name at once.
        with transaction.atomic():
            subject.save()
    except IntegrityError:
        raise Invalid(if_taken) from None
    if changes:
        district_id = subject.pk if isinstance(subject, District) else getattr(subject, "district_id", None)
        audit_line(by, "created" if is_new else "changed", subject, district_id, changes).save()
        if isinstance(subject, District):
            note_changes([("district", subject.pk, subject.pk)])
        if not is_new and QUOTED.get(str(subject._meta.model_name)) in changes:
            note_new_name(subject)
