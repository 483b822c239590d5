"""How many characters a typed text may have. The model, the write, the form and the phone all read it here.

Raising one that a column uses takes a migration. None may be lowered: REST accepts what it once accepted.
"""

# Of a person, a place, a point, a vehicle or an instrument.
NAME = 100
LOGIN = 64
DISTRICT_CODE = 32
# A direction, a track, a relay or a unit of measure.
LABEL = 20
KM = 32
FILE_NAME = 200
SEARCH = 200

MODEL = 60
SERIAL = 40
ROUTE = 200
ASPECT = 60
BENCH_PARAMETER = 200
COMMISSION_MEMBER = 200

REASON = 500
# A document's number and date.
BASIS = 200
JOURNAL_ENTRY = 100
INCIDENT_NO = 60
NOTE = 2000
SHORT_NOTE = 500

TRAIN = 20
LOCOMOTIVE = 60
# With its train and place it must fit the description of a defect, which is a `NOTE`.
REPORT = 1800
EXTERNAL_ID = 100
