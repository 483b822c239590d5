"""The models of planning, a module for each subject."""

from maintenance.planning.models.decisions import Absence, Approval, ApprovedItem, Postponement  # noqa: F401
from maintenance.planning.models.figures import Arrear, Counted, DefectModels, Downtime, Term, TermCount  # noqa: F401
from maintenance.planning.models.noted_days import NotedDay  # noqa: F401
from maintenance.planning.models.plans import CalendarFeed, DistrictDay, DistrictTimes, Plan, PlanItem  # noqa: F401
from maintenance.planning.models.reminders import Message, MessageKind  # noqa: F401
from maintenance.planning.models.review import Comment, Countersignature  # noqa: F401
from maintenance.planning.models.routes import RouteStop, SavedRoute  # noqa: F401
from maintenance.planning.models.trips import Mark, Trip, TripRow, TripState  # noqa: F401
from maintenance.planning.models.watch import Watch  # noqa: F401
