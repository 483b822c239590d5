from django.urls import path

from maintenance.norms import calculators
from sautops.api.lifecycle import (
    commissioning,
    onboard,
    renewals,
    reports,
    speed_orders,
    tools,
    units,
    withdrawal,
)

urlpatterns = [
    path("points/<int:id>/commissioning/", commissioning.Commissioning.as_view(), name="commissioning"),
    path(
        "stations/<int:id>/commissioning.pdf",
        commissioning.CommissioningTable.as_view(),
        name="commissioning-table",
    ),
    path("tools/onboard/", onboard.Onboard.as_view(), name="onboard"),
    path("renewals/", renewals.Renewals.as_view(), name="renewals"),
    path("renewals/candidates/", renewals.Candidates.as_view(), name="renewal-candidates"),
    path("renewals/progress/", renewals.Progress.as_view(), name="renewal-progress"),
    path("renewals/<uuid:uuid>/", renewals.OneRenewal.as_view(), name="renewal"),
    path("reports/", reports.Reports.as_view(), name="reports"),
    path("reports/suspects/", reports.ReportSuspects.as_view(), name="report-suspects"),
    path("reports/<uuid:uuid>/", reports.OneReport.as_view(), name="report"),
    path("reports/<uuid:uuid>/correct/", reports.CorrectReport.as_view(), name="report-correct"),
    path("speed-orders/", speed_orders.SpeedOrders.as_view(), name="speed-orders"),
    tools.tool(
        "speed-loop", "The 27 kHz loop for a speed", calculators.speed_loop, tools.Speed, tools.LoopLength
    ),
    tools.tool(
        "pre-entry-loop",
        "The loop of a pre-entry point",
        calculators.pre_entry_loop,
        tools.Block,
        tools.LoopLength,
    ),
    tools.tool(
        "reduced-grade",
        "The reduced grade of a profile",
        calculators.reduced_grade,
        tools.TrackProfile,
        tools.Grade,
    ),
    tools.tool(
        "unified-loop",
        "The unified loop of a coded point",
        calculators.unified_loop,
        tools.RouteLengths,
        tools.LoopLength,
    ),
    tools.tool(
        "resonance",
        "The capacitance for the resonances found",
        calculators.resonance_setting,
        tools.Resonances,
        tools.Capacitance,
    ),
    path("units/", units.Units.as_view(), name="units"),
    path("units/<int:id>/", units.OneUnit.as_view(), name="unit"),
    path("units/<int:id>/norms/", units.UnitNorms.as_view(), name="unit-norms"),
    path("units/<int:id>/checks/", units.BenchChecks.as_view(), name="unit-checks"),
    path("units/<int:id>/entries/", units.UnitMoves.as_view(), name="unit-entries"),
    path("districts/<int:id>/workshop/<int:year>/journal.pdf", units.Journal.as_view(), name="unit-journal"),
    path("entries/", withdrawal.Entries.as_view(), name="entries"),
    path("entries/<uuid:uuid>/void/", withdrawal.VoidAnything.as_view(), name="entry-void"),
]
