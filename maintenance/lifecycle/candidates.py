"""Points whose own data give a ground for renewal, and how far each district has come."""

from functools import reduce
from operator import or_
from typing import Any

from django.db.models import BooleanField, Count, Exists, ExpressionWrapper, OuterRef, Q, QuerySet
from django.utils import timezone

from maintenance.accounts.models import District, User
from maintenance.checks.models import Defect, DefectState
from maintenance.lifecycle.models import CrewReport, Renewal
from maintenance.lifecycle.models.renewal import FINISHED
from maintenance.lifecycle.patterns import worst_of_their_stations
from maintenance.norms.equipment import SERVICE_LIFE
from maintenance.norms.spec import Family
from maintenance.registry.models import Placement, Point

MOST_LOOPS = 2
SHAPE_KEYS = ("shape_ok", "spike_pct", "slope_pct", "outside_pct", "ripple_pct")


def progress(user: User) -> QuerySet[Any]:
    """A refitted point is still counted as САУТ-Ц (§1.2.3)."""
    in_service = Q(points__retired_on=None, points__project=False)
    older = in_service & ~Q(points__system="cm")
    return District.objects.visible_to(user).annotate(
        total=Count("points", filter=in_service),
        modern=Count("points", filter=in_service & Q(points__system="cm")),
        older=Count("points", filter=older),
        refitted=Count("points", filter=older & Q(points__family=Family.CODED)),
    )


def data_grounds(user: User) -> dict[str, Any]:
    """The grounds that data can show. A shortened loop and coming changes are known only to people."""
    today = timezone.localdate()
    # With no date of manufacture, a generator is at least as old as its stay on the point.
    worn = Q(unit__life_ends_on__lte=today) | Q(since__lte=today - SERVICE_LIFE)
    distorted = reduce(
        or_,
        (
            Q(**{f"{path}__text__contains": f'"key":"{key}"'})
            for key in SHAPE_KEYS
            for path in ("record", "rechecks__record")
        ),
    )
    reported = worst_of_their_stations(CrewReport.objects.visible_to(user))
    mostly_modern = [district.pk for district in progress(user) if district.modern * 2 > district.total]
    return {
        "life": Exists(Placement.objects.filter(worn, point=OuterRef("pk"), until=None)),
        "distortion": Exists(Defect.objects.filter(distorted, point=OuterRef("pk"), state=DefectState.OPEN)),
        "many_loops": ExpressionWrapper(Q(most_loops__gt=MOST_LOOPS), BooleanField()),
        "reports": ExpressionWrapper(Q(pk__in=[0, *reported]), BooleanField()),
        "unification": ExpressionWrapper(Q(district__in=[0, *mostly_modern]), BooleanField()),
    }


def candidates(user: User) -> QuerySet[Any]:
    """Each has `has_GROUND` for the grounds above."""
    grounds = {f"has_{key}": condition for key, condition in data_grounds(user).items()}
    in_hand = Renewal.objects.filter(point=OuterRef("pk")).exclude(step__in=FINISHED)
    points = (
        Point.objects.visible_to(user).filter(~Exists(in_hand), retired_on=None).exclude(family=Family.CODED)
    )
    return points.annotate(**grounds).filter(reduce(or_, (Q(**{name: True}) for name in grounds)))
