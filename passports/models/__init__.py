"""The models of printing, a module for each subject."""

from passports.models.printouts import (  # noqa: F401
    Bundle,
    BundleItem,
    BundleState,
    Cabinet,
    CabinetState,
    Printout,
    Spanned,
    Taking,
)
from passports.models.reports import IssuedReport  # noqa: F401
