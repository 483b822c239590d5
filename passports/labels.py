"""QR labels for a station's cabinets."""

import re
from functools import cache
from typing import NamedTuple

from django.conf import settings
from django.utils import translation
from PIL import ImageFont

from maintenance.registry.models import Point, Station
from passports.pdf import FORM_LANGUAGE, render_pdf
from passports.qr import qr_code

# Longer names are set smaller, so that they fit the label whole.
NAME_SIZES = ((4, "huge"), (7, "large"), (45, "medium"))
# In points.
POINT_TYPE = {"huge": 32, "large": 23, "medium": 15, "small": 8}
STATION_TYPE = {"huge": 17, "large": 17, "medium": 14, "small": 8}
OWNER_TYPE = 9
# Rather than go below this, a compound name goes on after a hyphen.
EASY_TO_READ = 11
# The 42 mm that labels.css leaves beside the code, less a margin for rounding.
LINE_WIDTH = 41.5 * 72 / 25.4
AFTER_A_HYPHEN = re.compile(r"(?<=\w\w-)(?=\w\w)")


class Fitted(NamedTuple):
    """A name in the largest type in which none of its words has to be broken."""

    size: float
    # Each word as the pieces between which a line may end.
    words: list[list[str]]


def label_address(point: Point, origin: str) -> str:
    """The app's scanner reads only the id, so a label outlives the server's name."""
    return f"{origin.rstrip('/')}/p/{point.uuid}/"


def _size_of(name: str) -> str:
    return next((size for longest, size in NAME_SIZES if len(name) <= longest), "small")


@cache
def _font(weight: str) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(settings.ASSETS_DIR / f"static/fonts/LiberationSerif-{weight}.ttf", 1000)


def _fitted(name: str, largest: int, weight: str = "Regular") -> Fitted:
    def set_as(words: list[list[str]]) -> Fitted:
        font = _font(weight)
        widest = max(font.getlength(piece) for word in words for piece in word) / font.size
        return Fitted(min(largest, LINE_WIDTH / widest), words)

    whole = set_as([[word] for word in name.split()])
    if whole.size >= min(largest, EASY_TO_READ):
        return whole
    return set_as([AFTER_A_HYPHEN.split(word) for word in name.split()])


def labels_pdf(station: Station, origin: str) -> bytes:
    """A4 sheets to cut up: one label for each point in service."""
    with translation.override(FORM_LANGUAGE):
        labels = [
            {
                "code": qr_code(label_address(point, origin)),
                "point": _fitted(point.name, POINT_TYPE[_size_of(point.name)], "Bold"),
                "owner": _fitted(f"{point.system_label} · {station.district.code}", OWNER_TYPE),
            }
            for point in station.points.filter(retired_on=None, project=False).order_by("sort_key")
        ]
    rows = [labels[start : start + 2] for start in range(0, len(labels), 2)]
    station_name = _fitted(station.name, STATION_TYPE[_size_of(station.name)])
    context = {"station": station, "station_name": station_name, "rows": rows}
    return render_pdf("passports/labels.html", context)
