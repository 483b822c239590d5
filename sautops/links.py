"""A link as page heads show it: a breadcrumb, a tab or an action."""

from dataclasses import dataclass

from django.urls import reverse


@dataclass(frozen=True)
class Link:
    label: object
    url: str
    icon: str = ""
    primary: bool = False
    current: bool = False
    count: int = 0


def link_to(label: object, url_name: str, *args: object, icon: str = "", primary: bool = False) -> Link:
    return Link(label, reverse(url_name, args=args), icon, primary)
