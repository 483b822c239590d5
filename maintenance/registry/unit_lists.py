"""Units with where each stands, for lists and the board."""

from typing import Any

from django.db.models import Case, Exists, F, OuterRef, Q, QuerySet, Subquery, Value, When
from django.db.models.functions import Concat
from django.utils import timezone
from django.utils.translation import pgettext_lazy

from maintenance.accounts.models import User
from maintenance.registry.models import Condition, Placement, Unit

STATES = {"installed": pgettext_lazy("unit", "Installed"), **dict(Condition.choices)}
DEADLINES = ("bench_due_on", "life_ends_on", "rewrite_due_on")


def past_a_deadline() -> Q:
    passed = Q(*(Q(**{f"{field}__lt": timezone.localdate()}) for field in DEADLINES), _connector=Q.OR)
    return passed & ~Q(condition=Condition.WRITTEN_OFF)


def units_of(user: User) -> QuerySet[Any]:
    """Each has `state`, `place`, `late` (past one of its deadlines) and `doubled` (stands in two places)."""
    return units_ever_named(user).filter(withdrawn=False)


def units_ever_named(user: User) -> QuerySet[Any]:
    """As `units_of`, with the withdrawn ones: their addresses still open."""
    standing = Placement.objects.filter(unit=OuterRef("pk"), until=None)
    elsewhere = Placement.objects.filter(unit=OuterRef("unit"), until=None).exclude(pk=OuterRef("pk"))
    places = standing.annotate(name=Concat("point__station__name", Value(", "), "point__name")).order_by("pk")
    return (
        Unit.objects.visible_to(user)
        .select_related("district")
        .annotate(
            state=Case(When(Exists(standing), then=Value("installed")), default=F("condition")),
            place=Subquery(places.values("name")[:1]),
            late=Case(When(past_a_deadline(), then=True), default=False),
            doubled=Exists(standing.filter(Exists(elsewhere))),
        )
    )
