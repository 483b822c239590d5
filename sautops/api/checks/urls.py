from django.urls import path

from maintenance.checks.models import EntryType
from sautops.api.checks import (
    attachments,
    cards,
    defects,
    due,
    events,
    field,
    field_day,
    periods,
    records,
    rejudging,
    spares,
    switch_off_requests,
    switching,
)
from sautops.api.checks.entries import voiding

urlpatterns = [
    path("attachments/", attachments.Attachments.as_view(), name="attachments"),
    path(
        "attachments/<uuid:uuid>/content/", attachments.AttachmentContent.as_view(), name="attachment-content"
    ),
    path("points/<int:pk>/cards/<int:card>/", cards.CardSheet.as_view(), name="sheet"),
    path("points/<int:pk>/cards/<int:card>/evaluate/", cards.Evaluation.as_view(), name="evaluate"),
    path("defects/", defects.Defects.as_view(), name="defects"),
    path("defects/<uuid:uuid>/", defects.OneDefect.as_view(), name="defect"),
    path("defects/<uuid:uuid>/close/", defects.CloseDefect.as_view(), name="defect-close"),
    path("defects/<uuid:uuid>/withdraw/", defects.WithdrawDefect.as_view(), name="defect-withdraw"),
    path("due/", due.DueDates.as_view(), name="due"),
    path("events/", events.Events.as_view(), name="events"),
    path("events/batch/", events.EventBatch.as_view(), name="event-batch"),
    path("events/<uuid:uuid>/", events.OneEvent.as_view(), name="event"),
    path("events/<uuid:uuid>/void/", voiding(EntryType.EVENT), name="event-void"),
    path("field/clock/", field.Clock.as_view(), name="field-clock"),
    path("field/day/", field_day.Day.as_view(), name="field-day"),
    path("field/profile/", field.Profile.as_view(), name="field-profile"),
    path("field/spares/", spares.Spares.as_view(), name="field-spares"),
    path("field/stations/<int:pk>/", field.StationPacks.as_view(), name="field-station"),
    path("field/points/<int:pk>/", field.PointPack.as_view(), name="field-point"),
    path("field/labels/<uuid:uuid>/", field.Label.as_view(), name="field-label"),
    path("periods/", periods.Periods.as_view(), name="periods"),
    path("records/", records.Records.as_view(), name="records"),
    path("records/batch/", records.RecordBatch.as_view(), name="record-batch"),
    path("records/<uuid:uuid>/", records.OneRecord.as_view(), name="record"),
    path("records/<uuid:uuid>/void/", voiding(EntryType.RECORD), name="record-void"),
    path("points/<int:pk>/rejudge/", rejudging.Rejudge.as_view(), name="point-rejudge"),
    path("points/<int:pk>/switch-off/", switching.switching(off=True), name="switch-off"),
    path("points/<int:pk>/switch-on/", switching.switching(off=False), name="switch-on"),
    path("switch-off-requests/", switch_off_requests.SwitchOffRequests.as_view(), name="switch-off-requests"),
    path(
        "switch-off-requests/<uuid:uuid>/decline/",
        switch_off_requests.DeclineRequest.as_view(),
        name="switch-off-request-decline",
    ),
]
