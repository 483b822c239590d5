"""Filters that know who is asking."""

from collections.abc import Callable, Mapping
from typing import Any

import django_filters
from django import forms
from django.db.models import QuerySet
from django.utils.translation import gettext_lazy as _

from maintenance.accounts.models import District, User
from maintenance.base.named import matching
from maintenance.norms import text_limits
from maintenance.norms.problems import Invalid
from sautops.ui.forms import DayField

LARGEST_ID = 2**63 - 1
# Past this, a drop-down is no way to choose; the filter is then set by a link, and shows only its choice.
MOST_CHOICES = 300


class Filters(django_filters.FilterSet):
    def __init__(self, data: Any = None, queryset: Any = None, *, user: User, **kwargs: Any) -> None:
        super().__init__(data, queryset, **kwargs)
        self.user = user
        for filter_ in self.filters.values():
            if isinstance(filter_, django_filters.ChoiceFilter):
                filter_.extra["empty_label"] = _("All")
            if isinstance(filter_, RelatedFilter):
                filter_.queryset = filter_.choices_for(user)
            if isinstance(filter_, DistrictFilter) and user.district_id:
                filter_.extra["widget"] = forms.HiddenInput

    def rows(self) -> QuerySet[Any]:
        if not self.is_valid():
            raise Invalid({name: " ".join(errors) for name, errors in self.errors.items()})
        return self.qs

    def form_to_show(self) -> forms.Form:
        """The form, with each drop-down of rows read once and kept to a usable length."""
        self.is_valid()
        for name, field in self.form.fields.items():
            if isinstance(field, forms.ModelChoiceField) and not field.widget.is_hidden:
                field.widget.choices = self._options(field, self.form.cleaned_data.get(name))
                if len(field.widget.choices) == 1:
                    field.widget = forms.HiddenInput()
        return self.form

    @staticmethod
    def _options(field: Any, chosen: object) -> list[tuple[object, object]]:
        rows = list(field.queryset[: MOST_CHOICES + 1])
        if len(rows) > MOST_CHOICES:
            rows = [chosen] if chosen else []
        return [("", field.empty_label), *((field.prepare_value(row), str(row)) for row in rows)]

    @classmethod
    def is_narrowed(cls, query: Mapping[str, Any]) -> bool:
        return any(query.get(name) for name in cls.base_filters)


class SearchFilter(django_filters.CharFilter):
    """Words that begin words in any of the given search keys."""

    def __init__(self, *key_fields: str, label: object = _("Search")) -> None:
        super().__init__(label=label, max_length=text_limits.SEARCH, widget=forms.SearchInput)
        self.key_fields = key_fields

    def filter(self, qs: QuerySet[Any], value: str) -> QuerySet[Any]:
        return qs.filter(matching(value, *self.key_fields)) if value else qs


class RelatedFilter(django_filters.ModelChoiceFilter):
    """One of the rows that `choices_for(user)` gives. Anything else is refused, a stranger's row included."""

    def __init__(self, field_name: str, choices_for: Callable[[User], QuerySet[Any]], **kwargs: Any) -> None:
        super().__init__(field_name, **kwargs)
        self.choices_for = choices_for


class DistrictFilter(RelatedFilter):
    """A district by its code. Someone who has just one district is not shown it."""

    def __init__(self, field_name: str = "district", **kwargs: Any) -> None:
        super().__init__(field_name, districts_of, label=_("District"), to_field_name="code", **kwargs)


def districts_of(user: User) -> QuerySet[District]:
    return District.objects.visible_to(user).order_by("sort_key")


class IdFilter(django_filters.Filter):
    """An id that comes in a link. It has no control; an unknown id gives an empty list."""

    field_class = forms.IntegerField

    def __init__(self, field_name: str, **kwargs: Any) -> None:
        super().__init__(field_name, min_value=0, max_value=LARGEST_ID, widget=forms.HiddenInput, **kwargs)


class ExternalIdFilter(django_filters.CharFilter):
    """Exactly this id of the railway's own systems. It has no control."""

    def __init__(self) -> None:
        super().__init__("external_id", max_length=text_limits.EXTERNAL_ID, widget=forms.HiddenInput)


class DayFilter(django_filters.Filter):
    field_class = DayField


class FlagFilter(django_filters.TypedChoiceFilter):
    """`true`, `false`, or blank for both."""

    def __init__(self, field_name: str | None = None, **kwargs: Any) -> None:
        kwargs.setdefault("choices", [("", _("All")), ("true", _("Yes")), ("false", _("No"))])
        super().__init__(field_name, coerce=lambda value: value == "true", **kwargs)
