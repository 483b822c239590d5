from django.urls import path

from sautops.api.passports import dossier, passport, printouts, reports

urlpatterns = [
    path("points/<int:id>/passport.pdf", passport.Passport.as_view(), name="passport"),
    path("points/<int:id>/continuation.pdf", printouts.Continuation.as_view(), name="continuation"),
    path("stations/<int:id>/continuations.pdf", printouts.Continuations.as_view(), name="continuations"),
    path("passport-bundles/", passport.Bundles.as_view(), name="bundles"),
    path("passport-bundles/<uuid:uuid>/", passport.OneBundle.as_view(), name="bundle"),
    path("passport-bundles/<uuid:uuid>/passports.zip", passport.BundleFile.as_view(), name="bundle-zip"),
    path("stations/<int:id>/dossier.pdf", dossier.DossierPdf.as_view(), name="dossier-pdf"),
    path("stations/<int:id>/dossier.zip", dossier.DossierZip.as_view(), name="dossier-zip"),
    path("printouts/<uuid:uuid>/", passport.OnePrintout.as_view(), name="printout"),
    path("cabinets/", passport.Cabinets.as_view(), name="cabinets"),
    path("stations/<int:id>/labels.pdf", printouts.Labels.as_view(), name="labels"),
    path("stations/<int:id>/routes.pdf", printouts.RouteList.as_view(), name="route-list"),
    path("points/<int:id>/cards/<int:card>/blank.pdf", printouts.BlankSheet.as_view(), name="blank-sheet"),
    path("figures/report.pdf", reports.report_file("pdf"), name="figure-report-pdf"),
    path("figures/report.xlsx", reports.report_file("xlsx"), name="figure-report-xlsx"),
    path("figures/reports/", reports.Issues.as_view(), name="issued-reports"),
    path("figures/reports/<uuid:uuid>/", reports.OneIssue.as_view(), name="issued-report"),
    path("figures/reports/<uuid:uuid>/report.pdf", reports.issue_file("pdf"), name="issued-report-pdf"),
    path("figures/reports/<uuid:uuid>/report.xlsx", reports.issue_file("xlsx"), name="issued-report-xlsx"),
]
