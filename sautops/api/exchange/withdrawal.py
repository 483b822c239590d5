from uuid import UUID

from rest_framework.request import Request
from rest_framework.response import Response

from maintenance.exchange.withdrawing import withdraw_import
from sautops.api.base import describe
from sautops.api.checks.entries import NewVoid
from sautops.api.exchange.imports import ImportData, ImportEndpoint
from sautops.web.exchange.imports import run_or_404


class VoidImport(ImportEndpoint):
    @describe("Undo a whole import", {200: ImportData, 202: ImportData}, NewVoid, name="void_import")
    def post(self, request: Request, uuid: UUID) -> Response:
        """202 while a large one is being undone. A 409 lists under `entries` the ids of what rests on it."""
        run = withdraw_import(by=self.user, run=run_or_404(self.user, uuid), **self.read(NewVoid))
        return Response(ImportData(run).data, 200 if run.withdrawal_id else 202)
