"""The models of printing, a module for each subject."""

from passports.models.dossiers import Dossier  # noqa: F401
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
