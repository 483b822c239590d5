from django.urls import path

from sautops.api.planning import (
    calendars,
    field_rides,
    figures,
    inbox,
    plan_decisions,
    plans,
    review,
    signatures,
    trends,
    trips,
)
from sautops.web.planning.plans import FILES

urlpatterns = [
    path("calendar/", calendars.Feed.as_view(), name="calendar"),
    path("field/rides/", field_rides.Rides.as_view(), name="field-rides"),
    path("figures/", figures.AllFigures.as_view(), name="figures"),
    path("figures/terms/", figures.Terms.as_view(), name="figure-terms"),
    path("figures/overdue/", figures.Arrears.as_view(), name="figure-overdue"),
    path("figures/downtimes/", figures.Downtimes.as_view(), name="figure-downtimes"),
    path("figures/failures/", figures.Failures.as_view(), name="figure-failures"),
    path("inbox/", inbox.Inbox.as_view(), name="inbox"),
    path("inbox/read/", inbox.MarkRead.as_view(), name="inbox-read"),
    path("plans/", plans.Plans.as_view(), name="plans"),
    path("plans/<int:id>/", plans.OnePlan.as_view(), name="plan"),
    *(path(f"plans/<int:id>/graph.{kind}", plans.graph_file(kind), name=f"plan-{kind}") for kind in FILES),
    path("plan-items/", plans.Items.as_view(), name="plan-items"),
    path("plan-items/assign/", plans.Assign.as_view(), name="plan-assign"),
    path("plan-items/move/", plans.Move.as_view(), name="plan-move"),
    path("plan-days/", plans.Days.as_view(), name="plan-days"),
    path("plan-times/", plan_decisions.WorkTimes.as_view(), name="plan-times"),
    path("plan-approvals/", plan_decisions.Approvals.as_view(), name="plan-approvals"),
    path(
        "plan-approvals/<uuid:uuid>/void/", plan_decisions.VoidApproval.as_view(), name="plan-approval-void"
    ),
    path("approved-items/", plan_decisions.ApprovedItems.as_view(), name="approved-items"),
    path("absences/", plan_decisions.Absences.as_view(), name="absences"),
    path("absences/<uuid:uuid>/void/", plan_decisions.VoidAbsence.as_view(), name="absence-void"),
    path("postponements/", plan_decisions.Postponements.as_view(), name="postponements"),
    path(
        "postponements/<uuid:uuid>/void/", plan_decisions.VoidPostponement.as_view(), name="postponement-void"
    ),
    path("review/", review.ReviewList.as_view(), name="review"),
    path("review/countersign/", review.Countersign.as_view(), name="countersign"),
    path("records/<uuid:uuid>/review/", review.RecordReview.as_view(), name="record-review"),
    path("records/<uuid:uuid>/confirm/", signatures.Confirm.as_view(), name="record-confirm"),
    path("records/<uuid:uuid>/decline/", signatures.Decline.as_view(), name="record-decline"),
    path("confirmations/", signatures.Confirmations.as_view(), name="confirmations"),
    path("records/<uuid:uuid>/comments/", review.Comments.as_view(), name="record-comments"),
    path("points/<int:pk>/trends/", trends.Trends.as_view(), name="trends"),
    path("watch-list/", trends.WatchList.as_view(), name="watch-list"),
    path("trips/", trips.Trips.as_view(), name="trips"),
    path("trips/route/", trips.Route.as_view(), name="trip-route"),
    path("trips/<uuid:uuid>/", trips.OneTrip.as_view(), name="trip"),
    path("trips/<uuid:uuid>/marks/", trips.Marks.as_view(), name="trip-marks"),
    path("trips/<uuid:uuid>/process/", trips.Processing.as_view(), name="trip-process"),
    path("trips/<uuid:uuid>/move/", trips.Move.as_view(), name="trip-move"),
    path("trips/<uuid:uuid>/cancel/", trips.Cancel.as_view(), name="trip-cancel"),
    path("trips/<uuid:uuid>/act.pdf", trips.Act.as_view(), name="trip-act"),
]
