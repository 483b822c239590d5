"""`{% attachments subject %}`: a panel with a thing's files, and a form to add more."""

from typing import Any
from uuid import uuid4

from django import template
from django.db.models import Model

from maintenance.accounts.models import Role
from maintenance.accounts.rights import may
from maintenance.base.attachments import MOST_MEGABYTES
from maintenance.checks.attaching import attachments_of, subject_key
from maintenance.lifecycle.withdrawing import may_withdraw
from sautops.web.checks.attachments import ACCEPT

register = template.Library()


@register.inclusion_tag("ui/attachments.html", takes_context=True)
def attachments(
    context: template.Context, subject: Model, also: Model | list[Model] | None = None
) -> dict[str, Any]:
    """`also` is another subject, or a list of one type, whose files are shown with these."""
    others = also if isinstance(also, list) else [also] if also else []
    files = [*(attachments_of(*others) if others else ()), *attachments_of(subject)]
    return {
        **subject_key(subject),
        "files": [(file, may_withdraw(context["user"], file)) for file in files],
        "may_add": may(context["user"], Role.MECHANIC),
        "back": context["request"].path,
        "form_id": uuid4(),
        "accept": ACCEPT,
        "most_megabytes": MOST_MEGABYTES,
    }
