"""A link as page heads show it: a breadcrumb, a tab or an action."""

from dataclasses import dataclass

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse


@dataclass(frozen=True)
class Link:
    label: object
    url: str
    icon: str = ""
    primary: bool = False
    current: bool = False
    count: int = 0
    # An action that is seldom needed: a page head folds these under one button.
    rare: bool = False


def link_to(
    label: object, url_name: str, *args: object, icon: str = "", primary: bool = False, rare: bool = False
) -> Link:
    return Link(label, reverse(url_name, args=args), icon, primary, rare=rare)


def adding(label: object, url_name: str, allowed: bool = True) -> list[Link]:
    """A list's main action, or nothing for a person who may not add to it."""
    return [link_to(label, url_name, icon="plus", primary=True)] if allowed else []


def absolute(request: HttpRequest, address: str) -> str:
    """An address for use outside the site: on paper, or in another program."""
    return settings.PUBLIC_URL + address if settings.PUBLIC_URL else request.build_absolute_uri(address)
