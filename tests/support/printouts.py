"""Short ways to print a passport and to put it in its cabinet."""

from maintenance.registry.models import Point
from passports.cabinets import place_printouts
from passports.models import Printout
from passports.passport import Passport
from passports.printing import printed, printout_of
from passports.span import WHOLE

ORIGIN = "https://saut.example/"


def passport_now(point, span=WHOLE):
    return Passport(Point.objects.get(pk=point.pk), span)


def passport_pdf(point, span=WHOLE, origin=ORIGIN):
    return printed(passport_now(point, span), origin)[1]


def printout_now(point, span=WHOLE):
    return printout_of(passport_now(point, span))


def put_in_cabinet(by, point, span=WHOLE):
    printout = printout_now(point, span)
    place_printouts(by=by, printouts=Printout.objects.filter(pk=printout.pk))
    return printout
