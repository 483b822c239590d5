from django.urls import path

from sautops.listing import list_view
from sautops.web.lifecycle import (
    commissioning,
    onboard,
    renewal_detail,
    renewal_list,
    reports,
    speed_orders,
    tools,
    unit_detail,
    unit_list,
    withdrawal,
)

urlpatterns = [
    path("points/<int:pk>/accept/", commissioning.accept, name="point-accept"),
    path("stations/<int:pk>/commissioning.pdf", commissioning.table_file, name="station-commissioning"),
    path("reports/onboard/", onboard.look_up, name="onboard"),
    path("points/<int:pk>/renewal/", renewal_detail.new_case, name="renewal-new"),
    path("renewals/<uuid:uuid>/", renewal_detail.case_page, name="renewal"),
    path("renewals/<uuid:uuid>/<slug:step>/", renewal_detail.take_step, name="renewal-step"),
    path(
        "renewals/",
        renewal_list.renewal_list,
        {"listing": renewal_list.RENEWALS},
        name=renewal_list.RENEWALS.name,
    ),
    path(
        "renewals/candidates/",
        renewal_list.renewal_list,
        {"listing": renewal_list.CANDIDATES},
        name=renewal_list.CANDIDATES.name,
    ),
    path("reports/<uuid:uuid>/correct/", reports.correct, name="report-correct"),
    path("reports/", reports.report_list, name="reports"),
    path("reports/new/", reports.new_report, name="report-new"),
    path("reports/<uuid:uuid>/", reports.report_page, name="report"),
    path("speed-order/", speed_orders.speed_order, name="speed-order"),
    path("tools/", tools.first_tool, name="tools"),
    path("tools/<slug:name>/", tools.tool_page, name="tool"),
    path("units/<int:pk>/correct/", unit_detail.correct, name="unit-correct"),
    path("units/<int:pk>/", unit_detail.unit_page, name="unit"),
    path("units/<int:pk>/bench/", unit_detail.bench, name="unit-bench"),
    path("units/<int:pk>/norms/", unit_detail.norms, name="unit-norms"),
    path("units/", list_view(unit_list.UNITS), name="units"),
    path("units/new/", unit_list.new_unit, name="unit-new"),
    path("units/journal/<int:pk>/<int:year>.pdf", unit_list.journal_file, name="unit-journal"),
    path("entries/<uuid:uuid>/void/", withdrawal.void, name="entry-void"),
]
