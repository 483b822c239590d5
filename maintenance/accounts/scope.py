"""Who may see what. Every read starts from `visible_to(user)`."""

from typing import TYPE_CHECKING, Any, Self, TypeVar

from django.db import models

if TYPE_CHECKING:
    from maintenance.accounts.models import User

Row = TypeVar("Row", bound=models.Model, covariant=True)


class ScopedQuerySet(models.QuerySet[Row]):
    """For a model that belongs to a district. `DISTRICT_PATH` on the model says how, if not by `district`."""

    def visible_to(self, user: "User") -> Self:
        districts = user.district_ids
        if districts is None:
            return self.all()
        model: Any = self.model
        return self.filter(**{f"{getattr(model, 'DISTRICT_PATH', 'district')}__in": districts})
