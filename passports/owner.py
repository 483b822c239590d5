"""Whose document it is: the heading, the railway and the district, as the forms word them."""

import re
from dataclasses import dataclass

from maintenance.accounts.models import FORM_HEADING, District, Railway

# The form prints these words itself, after the name. Stored printouts hold the names without them, so
# these two must never match more or less than they do.
RAILWAY_WORDS = re.compile(r"\s+(железная дорога|ж\.?\s?д\.?)$", re.IGNORECASE)
DISTRICT_WORDS = re.compile(r"\s+дистанция( сигнализации и связи| СЦБ)?$", re.IGNORECASE)
# A name that says in any other way what it is: «Октябрьская ж/д», «СвЖД», «Дистанция СЦБ Тверь (ШЧ-4)».
SAYS_RAILWAY = re.compile(
    r"\b(дорог[аи]|дор\.|ж[.\s/-]*д\b|дирекци|магистраль\b|филиал|railway)|жд\b", re.IGNORECASE
)
SAYS_DISTRICT = re.compile(r"\b(дистанци[яи]\b|дист\b|д-ция|сигнализаци|СЦБ\b)", re.IGNORECASE)


@dataclass(frozen=True)
class Name:
    text: str
    # It says what it names, so the form adds no words of its own.
    is_whole: bool


@dataclass(frozen=True)
class Owner:
    heading: str
    railway: Name
    district: Name | None


def owner_of(place: District | Railway) -> Owner:
    if isinstance(place, Railway):
        return owner_named(place.heading, place.name, "")
    return owner_named(place.railway.heading, place.railway.name, place.name)


def owner_named(heading: str, railway: str, district: str) -> Owner:
    railway, district = RAILWAY_WORDS.sub("", railway), DISTRICT_WORDS.sub("", district)
    return Owner(
        heading,
        Name(railway, bool(SAYS_RAILWAY.search(railway))),
        Name(district, bool(SAYS_DISTRICT.search(district))) if district else None,
    )


def cover_names(district: District) -> dict[str, str]:
    """For a passport's fingerprint. The form's own heading adds nothing, so older printouts stay current."""
    railway = district.railway
    heading = "" if railway.heading == FORM_HEADING else f"{railway.heading}, "
    return {
        "railway": heading + RAILWAY_WORDS.sub("", railway.name),
        "district": DISTRICT_WORDS.sub("", district.name),
    }
