"""How large a file may be. All are well above a railway's real files."""

FILE_MEGABYTES = 50
UNPACKED_MEGABYTES = 400
ROWS = 300_000
COLUMNS = 200
# A passport is retyped on a sheet of its own.
SHEETS = 2000
CELL_CHARACTERS = 50_000
# For the process that opens a workbook.
READER_MEGABYTES = 1024
READER_SECONDS = 120
