"""Telling what a wrong clock left behind, once it has been put right."""

from datetime import datetime, timedelta

from django.utils import timezone

# The machines of one installation may differ by this much.
SKEW = timedelta(minutes=1)


def horizon() -> datetime:
    """Whatever is stamped later than this was stamped by a clock that ran ahead."""
    return timezone.now() + SKEW
