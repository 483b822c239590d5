"""Reports as they were issued."""

import json
from base64 import b64decode
from functools import cached_property
from typing import Self
from uuid import uuid4

from django.db import models
from django.db.models import Q

from maintenance.accounts.models import Crew, District, Railway, User
from maintenance.base.models import AppendOnly
from passports.report.content import Report, Section
from passports.report.scope import Scope


class IssuedReportQuerySet(models.QuerySet["IssuedReport"]):
    def visible_to(self, user: User) -> Self:
        """A district's reports follow it to another railway. A railway's own stay with that railway."""
        if user.district_ids is None:
            return self.all()
        of_the_railway = Q(district=None, railway=user.railway_id) if user.railway_id else Q()
        return self.filter(Q(district__in=user.district_ids) | of_the_railway)

    def of(self, scope: Scope) -> Self:
        """The latest first."""
        return self.filter(place_key=scope.key, since=scope.since, until=scope.until).order_by("-number")

    def without_contents(self) -> Self:
        return self.defer("text", "changes_text", "pdf_base64")


class IssuedReport(AppendOnly):
    uuid = models.UUIDField(default=uuid4, unique=True)
    railway = models.ForeignKey(Railway, models.PROTECT, related_name="+")
    district = models.ForeignKey(District, models.PROTECT, null=True, related_name="+")
    crew = models.ForeignKey(Crew, models.PROTECT, null=True, related_name="+")
    # See `Scope.key`.
    place_key = models.CharField(max_length=32)
    place_name = models.TextField()
    since = models.DateField()
    until = models.DateField()
    # Among the issues for this place and period.
    number = models.PositiveIntegerField()

    issued_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    signature = models.JSONField()
    issued_at = models.DateTimeField()
    time_zone = models.CharField(max_length=64)

    # JSON as text, since PostgreSQL would put the rows in an order of its own.
    text = models.TextField()
    # Blank in a first issue.
    changes_text = models.TextField(blank=True)
    # In the database, so that every backup has it and no later template alters it.
    pdf_base64 = models.TextField()

    objects = IssuedReportQuerySet.as_manager()

    class Meta:
        constraints = [
            models.UniqueConstraint(
                fields=["place_key", "since", "until", "number"], name="report_issued_once"
            )
        ]

    @cached_property
    def report(self) -> Report:
        return Report.read(json.loads(self.text))

    @property
    def changes(self) -> Section | None:
        return Section.read(json.loads(self.changes_text)) if self.changes_text else None

    @property
    def pdf(self) -> bytes:
        return b64decode(self.pdf_base64)

    @property
    def scope(self) -> Scope:
        railway = self.district.railway if self.district else self.railway
        return Scope(railway, self.district, self.crew, self.since, self.until)
