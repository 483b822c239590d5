from django.urls import path

from sautops.listing import list_view
from sautops.web.registry import point_changes, point_detail, point_editor, point_list, stations, transfers

urlpatterns = [
    path("points/<int:pk>/changes/", point_changes.point_changes, name="point-changes"),
    path("points/<int:pk>/", point_detail.point_page, name="point"),
    path("points/<int:pk>/history/", point_detail.history_page, name="point-history"),
    path("points/new/", point_editor.new_point, name="point-new"),
    path("points/<int:pk>/copy/", point_editor.copy_point, name="point-copy"),
    path("points/<int:pk>/edit/", point_editor.edit_point, name="point-edit"),
    path("points/<int:pk>/revise/", point_editor.revise, name="point-revise"),
    path("points/<int:pk>/retire/", point_editor.retire, name="point-retire"),
    path("points/", point_list.points_page, name="points"),
    path("stations/", list_view(stations.STATIONS), name="stations"),
    path("stations/new/", stations.new_station, name="station-new"),
    path("stations/<int:pk>/", stations.station_page, name="station"),
    path("stations/<int:pk>/edit/", stations.edit_station, name="station-edit"),
    path("stations/<int:pk>/transfer/", transfers.transfer, name="station-transfer"),
    path("stations/transfers/", list_view(transfers.TRANSFERS), name="transfers"),
    path("stations/transfers/all/", transfers.merge, name="district-transfer"),
    path("stations/transfers/<uuid:uuid>/act.pdf", transfers.act, name="transfer-act"),
]
