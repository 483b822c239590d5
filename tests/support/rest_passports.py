"""A sound request for each route of ZIPs, printouts and cabinets."""

from maintenance.base.files import atomic_write
from passports import bulk
from passports.passport import Passport
from passports.printing import printout_of
from tests.support.rest import Call

PASSPORT_RIGHTS = {
    "list_bundles": ("reader", 200, 200),
    "order_bundle": ("reader", 201, 400),
    "read_bundle": ("reader", 200, 404),
    "download_bundle": ("reader", 200, 404),
    "dossier_pdf": ("reader", 202, 404),
    "dossier_zip": ("reader", 202, 404),
    "read_printout": ("reader", 200, 404),
    # The cabinet holds nothing that a sheet could continue.
    "continuation_sheet": ("reader", 409, 404),
    "continuation_sheets": ("reader", 409, 404),
    "list_cabinets": ("reader", 200, 200),
    "place_printouts": ("mechanic", 200, 400),
}


def passport_calls(point, mechanic):
    printout = printout_of(Passport(point))
    bundle, _ = bulk.ask_for_bundle(by=mechanic, district=point.district, origin="http://testserver/")
    # Hundreds of tests share these calls, and none of them opens the ZIP, so its passport is not laid out.
    bundle.items.update(printout=printout)
    with atomic_write(bulk.part_path(bundle, printout)) as file:
        file.write(b"%PDF-")
    bulk.pack(bundle)
    order = {"district": point.district.code, "station": point.station_id, "only_outdated": True}
    order |= {"since": "2020-01-01", "until": "2025-12-31"}
    return {
        "list_bundles": Call("GET", "passport-bundles/"),
        "order_bundle": Call("POST", "passport-bundles/", order),
        "read_bundle": Call("GET", f"passport-bundles/{bundle.uuid}/"),
        "download_bundle": Call("GET", f"passport-bundles/{bundle.uuid}/passports.zip"),
        "dossier_pdf": Call("GET", f"stations/{point.station_id}/dossier.pdf"),
        "dossier_zip": Call("GET", f"stations/{point.station_id}/dossier.zip"),
        "read_printout": Call("GET", f"printouts/{printout.uuid}/"),
        "continuation_sheet": Call("GET", f"points/{point.pk}/continuation.pdf"),
        "continuation_sheets": Call("GET", f"stations/{point.station_id}/continuations.pdf"),
        "list_cabinets": Call("GET", "cabinets/"),
        "place_printouts": Call("POST", "cabinets/", {"printout": str(printout.uuid)}),
    }
