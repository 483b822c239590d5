from django.urls import path

from sautops.api.exchange import changes, export, imports, withdrawal
from sautops.listing.exports import XLSX

urlpatterns = [
    path("changes/", changes.Changes.as_view(), name="changes"),
    path("export/records.ndjson", export.RecordLines.as_view(), name="export-ndjson"),
    path("export/records.csv", export.record_table("csv", "text/csv"), name="export-csv"),
    path("export/records.xlsx", export.record_table("xlsx", XLSX), name="export-xlsx"),
    path("imports/", imports.Imports.as_view(), name="imports"),
    path("imports/<uuid:uuid>/", imports.OneImport.as_view(), name="import"),
    path("imports/<uuid:uuid>/void/", withdrawal.VoidImport.as_view(), name="import-void"),
    path("imports/templates/<slug:kind>.xlsx", imports.Template.as_view(), name="import-template"),
    path("export/points.xlsx", imports.Register.as_view(), name="export-points"),
]
