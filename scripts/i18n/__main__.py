import argparse
import sys
from pathlib import Path

from babel.messages import Message

from scripts.i18n import catalogue
from scripts.i18n.extract import msgids_in, used_msgids

ROOT = Path(__file__).resolve().parents[2]

parser = argparse.ArgumentParser(prog="scripts/translations", description="Keeps locale/ru/*.po.")
commands = parser.add_subparsers(dest="command", required=True)
missing = commands.add_parser("missing", help="print untranslated messages as .po entries")
missing.add_argument("paths", nargs="*", type=Path, help="default: all the source")
commands.add_parser("check", help="fail on missing, unused or repeated entries and wrong placeholders")
commands.add_parser("tidy", help="drop unused entries and exact repeats")
commands.add_parser("compile", help="write django.mo and djangojs.mo")
arguments = parser.parse_args()

match arguments.command:
    case "missing":
        if absent := [path for path in arguments.paths if not path.exists()]:
            missing.error(f"{absent[0]} does not exist")
        done = catalogue.translated(catalogue.read_entries(ROOT))
        for msgid in msgids_in(arguments.paths) if arguments.paths else used_msgids(ROOT):
            if msgid not in done:
                print(catalogue.as_po(Message(msgid.id, context=msgid.context)))
    case "check":
        sys.exit("\n".join(catalogue.faults(ROOT)) or None)
    case "tidy":
        for entry in catalogue.tidy(ROOT):
            print(f"{entry.place}: dropped {entry.msgid}")
    case "compile":
        catalogue.compile_catalogue(ROOT)
