"""Who may see what. Every read starts from `visible_to(user)`."""

from typing import Any, Protocol, Self, TypeVar

from django.db import models

Row = TypeVar("Row", bound=models.Model, covariant=True)


class Viewer(Protocol):
    @property
    def district_ids(self) -> list[int] | None: ...


class ScopedQuerySet(models.QuerySet[Row]):
    """For a model that belongs to a district. `DISTRICT_PATH` on the model says how, if not by `district`."""

    def visible_to(self, user: Viewer) -> Self:
        districts = user.district_ids
        if districts is None:
            return self.all()
        model: Any = self.model
        return self.filter(**{f"{getattr(model, 'DISTRICT_PATH', 'district')}__in": districts})
