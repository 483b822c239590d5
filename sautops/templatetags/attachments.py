"""`{% attachments subject %}`: a panel with a thing's files, and a form to add more."""

from typing import Any
from uuid import uuid4

from django import template

from maintenance.accounts.models import Role
from maintenance.accounts.rights import may
from maintenance.base.attachments import MOST_MEGABYTES
from maintenance.checks.attaching import attachments_of, subject_key
from sautops.web.attachments import ACCEPT

register = template.Library()


@register.inclusion_tag("parts/attachments.html", takes_context=True)
def attachments(context: template.Context, subject: Any, also: Any = None) -> dict[str, Any]:
    """`also` is another subject whose files are shown with these."""
    return {
        **subject_key(subject),
        "files": [*(attachments_of(also) if also else ()), *attachments_of(subject)],
        "may_add": may(context["user"], Role.MECHANIC),
        "back": context["request"].path,
        "form_id": uuid4(),
        "accept": ACCEPT,
        "most_megabytes": MOST_MEGABYTES,
    }
