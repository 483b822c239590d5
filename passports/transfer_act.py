"""The act by which one district hands a station over to another. The regulation gives it no form."""

from maintenance.registry.models import Transfer
from passports.owner import owner_named
from passports.pdf import render_pdf


def transfer_act_pdf(transfer: Transfer) -> bytes:
    """From the transfer's own text, so it says the same whenever and by whomever it is printed."""
    body = transfer.body
    owners = {
        f"{side}_owner": owner_named(*(body[side][key] for key in ("heading", "railway", "name")))
        for side in ("former", "district")
    }
    return render_pdf("passports/transfer_act.html", {"transfer": transfer, **body, **owners})
