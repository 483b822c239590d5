"""What of the printing is in the change feed."""

from maintenance.base.feed_kinds import Kind
from passports.models import Cabinet, IssuedReport

KINDS = [
    Kind(
        "cabinet",
        Cabinet.objects.all,
        "point",
        "point__district",
        point="point",
        quotes={"user": ["placed_by"]},
    ),
    Kind(
        "issued_report",
        IssuedReport.objects.all,
        railway="railway",
        quotes={"district": ["district"], "railway": ["railway"]},
    ),
]
