"""QR labels for a station's cabinets."""

from maintenance.registry.models import Point, Station
from passports.pdf import render_pdf
from passports.qr import qr_code

# Longer names are set smaller, so that they fit the label whole.
NAME_SIZES = ((4, "huge"), (7, "large"), (45, "medium"))


def label_address(point: Point, origin: str) -> str:
    """The app's scanner reads only the id, so a label outlives the server's name."""
    return f"{origin.rstrip('/')}/p/{point.uuid}/"


def _size_of(name: str) -> str:
    return next((size for longest, size in NAME_SIZES if len(name) <= longest), "small")


def labels_pdf(station: Station, origin: str) -> bytes:
    """A4 sheets to cut up: one label for each point in service."""
    labels = [
        {"point": point, "size": _size_of(point.name), "code": qr_code(label_address(point, origin))}
        for point in station.points.filter(retired_on=None).order_by("sort_key")
    ]
    rows = [labels[start : start + 2] for start in range(0, len(labels), 2)]
    context = {"station": station, "station_size": _size_of(station.name), "rows": rows}
    return render_pdf("passports/labels.html", context)
