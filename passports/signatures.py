"""The cell in which a passport prints who signed a check. It says nothing stronger than is true."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

from maintenance.accounts.models import District
from maintenance.checks.models import Meaning, Record, Signature
from maintenance.checks.signers import Signer, Standing, signers_of
from passports.tables import Cell

COPIED = "перенесено из бумажного паспорта"
OUT_OF_NORM = "вне нормы"
RECOVERED = "восстановлено из копии"
VERBS = {
    Meaning.PERFORMED: "Выполнил",
    Meaning.ENTERED: "Внёс",
    Meaning.COUNTERSIGNED: "Завизировал",
    Meaning.APPROVED: "Утвердил",
}
ROOM_FOR_INK = "\n\n________________"
HASH_DIGITS = 8


def add_signatures(records: Sequence[Record], district: District, signatures: Iterable[Signature]) -> None:
    """Gives each record its cell, for `signature` to find. `signatures` are those that are to be printed."""
    signers = signers_of(records, signatures)
    for record in records:
        vars(record)["signature_cell"] = _cell(record, signers[record.pk], district)


def signature(record: Record) -> Cell:
    if "signature_cell" not in vars(record):
        return _cell(record, signers_of([record])[record.pk], record.district)
    cell: Cell = vars(record)["signature_cell"]
    return cell


def stamp(at: datetime, district: District) -> str:
    return f"ЭП\u00a0{district.local(at):%d.%m.%Y\u00a0%H:%M}"


def _cell(record: Record, signers: Sequence[Signer], district: District) -> Cell:
    if record.copied:
        # It was signed on paper, so the room for ink says that instead.
        remark = f"{COPIED}; {OUT_OF_NORM}" if record.findings else COPIED
        return Cell("\n".join(record.performers), kind="copied", remark=remark)
    lines = [line for signer in signers for line in _lines(signer, signers, district)]
    lines.append(f"запись\u00a0№\u00a0{record.number}, {record.hash[:HASH_DIGITS]}")
    if record.recovered_at:
        lines.append(RECOVERED)
    # One text in one size: an element of its own for each signature would slow a long passport.
    return Cell("\n".join(lines), kind="signatures")


def _lines(signer: Signer, all_signers: Sequence[Signer], district: District) -> Iterator[str]:
    name = _name(signer)
    if signer.is_signed and signer.at:
        yield f"{VERBS[signer.meaning]} {name}"
        yield stamp(signer.at, district)
    elif signer.standing == Standing.DECLINED:
        yield f"{name}: участие отрицает"
    else:
        typist = next(other for other in all_signers if other.has_saved)
        yield ROOM_FOR_INK
        yield f"{name}: не\u00a0подписано,\nвнёс {_name(typist)}"


def _name(signer: Signer) -> str:
    """Initials stay with the surname."""
    return re.sub(r" (?=\w\.)", "\u00a0", str(signer.person["name"]))
