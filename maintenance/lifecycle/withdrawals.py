"""Whose the withdrawals outside the ledgers are. Each belongs where its subject does now."""

from typing import Any

from django.db.models import BigIntegerField, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from maintenance.accounts.models import Railway, User
from maintenance.base.models import Attachment, Withdrawal
from maintenance.checks.models import CardPeriod, Defect, SwitchOffRequest
from maintenance.lifecycle.models import CrewReport


def withdrawals() -> QuerySet[Any]:
    """Each has a `district`, or else a `railway`. A revision's and an import's are voids in the ledgers."""
    subject = Coalesce(OuterRef("part_of"), OuterRef("subject"))
    districts = [
        Subquery(model._base_manager.filter(uuid=subject).values("district_id"))
        for model in (Attachment, CrewReport, Defect, SwitchOffRequest)
    ]
    railway = CardPeriod.objects.filter(uuid=OuterRef("subject")).values("railway")[:1]
    placed = Withdrawal.objects.annotate(
        district=Coalesce(*districts, output_field=BigIntegerField()), railway=Subquery(railway)
    )
    return placed.filter(Q(district__isnull=False) | Q(railway__isnull=False))


def withdrawals_of(user: User) -> QuerySet[Any]:
    if user.district_ids is None:
        return withdrawals()
    return withdrawals().filter(
        Q(district__in=user.district_ids) | Q(railway__in=Railway.objects.visible_to(user).values("pk"))
    )
