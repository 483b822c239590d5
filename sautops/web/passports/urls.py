from django.urls import path

from sautops.listing import list_view
from sautops.web.passports import (
    bundles,
    cabinets,
    continuation,
    passport,
    plan_orders,
    printouts,
    reports,
    verifying,
)

urlpatterns = [
    path("passports/bundles/", list_view(bundles.BUNDLES), name="bundles"),
    path("passports/bundles/new/", bundles.new_bundle, name="bundle-new"),
    path("passports/bundles/<uuid:uuid>/", bundles.bundle_page, name="bundle"),
    path("passports/bundles/<uuid:uuid>/passports.zip", bundles.bundle_file, name="bundle-zip"),
    path("passports/bundles/<uuid:uuid>/place/", bundles.place_bundle, name="bundle-place"),
    path("plans/printing/<uuid:uuid>/", plan_orders.plan_order, name="plan-order"),
    path("passports/", cabinets.cabinets_page, name="cabinets"),
    path("passports/verify/", verifying.verify_page, name="passport-verify"),
    path("points/<int:pk>/continuation.pdf", continuation.point_file, name="continuation-pdf"),
    path("stations/<int:pk>/continuations.pdf", continuation.station_file, name="station-continuations"),
    path("printouts/<uuid:uuid>/", cabinets.printout_page, name="printout"),
    path("printouts/<uuid:uuid>/place/", cabinets.place_one, name="printout-place"),
    path("stations/<int:pk>/place-printouts/", cabinets.place_at_station, name="station-place"),
    path("points/<int:pk>/passport/", passport.passport_page, name="passport"),
    path("points/<int:pk>/passport.pdf", passport.passport_file, name="passport-pdf"),
    path("stations/<int:pk>/labels.pdf", printouts.labels_file, name="station-labels"),
    path("stations/<int:pk>/routes.pdf", printouts.route_list_file, name="station-routes"),
    path("points/<int:pk>/cards/<int:card>/blank.pdf", printouts.blank_file, name="sheet-blank"),
    path("p/<uuid:uuid>/", printouts.open_label, name="point-label"),
    path("figures/report/", reports.report_page, name="figure-report"),
    path("figures/report.pdf", reports.report_file, {"kind": "pdf"}, name="figure-report-pdf"),
    path("figures/report.xlsx", reports.report_file, {"kind": "xlsx"}, name="figure-report-xlsx"),
    path("figures/reports/", list_view(reports.ISSUES), name="issued-reports"),
    path("figures/reports/<uuid:uuid>/", reports.issue_page, name="issued-report"),
    path(
        "figures/reports/<uuid:uuid>/report.pdf",
        reports.issue_file,
        {"kind": "pdf"},
        name="issued-report-pdf",
    ),
    path(
        "figures/reports/<uuid:uuid>/report.xlsx",
        reports.issue_file,
        {"kind": "xlsx"},
        name="issued-report-xlsx",
    ),
]
