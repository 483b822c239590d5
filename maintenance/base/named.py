"""Things that people find and sort by name."""

from typing import Any

from django.db import models
from django.db.models import Q

from maintenance.base import keys

MOST_SEARCH_WORDS = 8


class Named(models.Model):
    """Keeps the search and sort keys of `name`. Call `set_keys` yourself before a bulk write."""

    name: Any
    search_key = models.TextField(editable=False)
    sort_key = models.TextField(editable=False)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return str(self.name)

    def save(self, *args: Any, **kwargs: Any) -> None:
        self.set_keys()
        super().save(*args, **kwargs)

    def set_keys(self) -> None:
        self.search_key, self.sort_key = keys.search_key(self.name), keys.sort_key(self.name)


def matching(text: str, *key_fields: str) -> Q:
    """Rows where each word of `text` begins a word in one of the search keys."""
    condition = Q()
    for word in keys.words_of(text)[:MOST_SEARCH_WORDS]:
        anywhere = Q()
        for field in key_fields:
            anywhere |= Q(**{f"{field}__startswith": word}) | Q(**{f"{field}__contains": f" {word}"})
        condition &= anywhere
    return condition
