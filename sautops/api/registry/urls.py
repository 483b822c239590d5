from django.urls import path

from sautops.api.registry import points, retirement, stations, transfers

urlpatterns = [
    path("points/", points.Points.as_view(), name="points"),
    path("points/<int:pk>/", points.OnePoint.as_view(), name="point"),
    path("points/<int:pk>/nominals/", points.Nominals.as_view(), name="nominals"),
    path("points/<int:pk>/retire/", retirement.Retire.as_view(), name="point-retire"),
    path("stations/", stations.Stations.as_view(), name="stations"),
    path("stations/<int:pk>/", stations.OneStation.as_view(), name="station"),
    path("stations/<int:pk>/transfer/", transfers.TransferStation.as_view(), name="station-transfer"),
    path("transfers/", transfers.Transfers.as_view(), name="transfers"),
    path("transfers/<uuid:uuid>/act.pdf", transfers.Act.as_view(), name="transfer-act"),
]
