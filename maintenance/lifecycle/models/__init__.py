"""The models of the lifecycle, a module for each subject."""

from maintenance.lifecycle.models.renewal import Renewal  # noqa: F401
from maintenance.lifecycle.models.reports import CrewReport  # noqa: F401
from maintenance.lifecycle.models.workshop import BenchNorm, UnitEntry  # noqa: F401
