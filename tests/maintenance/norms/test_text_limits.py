from maintenance.norms import text_limits

RELEASED = {
    20: "LABEL TRAIN",
    32: "DISTRICT_CODE KM",
    40: "SERIAL",
    60: "MODEL ASPECT INCIDENT_NO LOCOMOTIVE",
    64: "LOGIN",
    100: "NAME JOURNAL_ENTRY",
    200: "FILE_NAME SEARCH ROUTE BENCH_PARAMETER COMMISSION_MEMBER BASIS",
    500: "REASON SHORT_NOTE",
    1800: "REPORT",
    2000: "NOTE",
}


def test_no_limit_is_lower_than_it_was_released():
    released = {name: longest for longest, names in RELEASED.items() for name in names.split()}
    assert [name for name, longest in released.items() if getattr(text_limits, name) < longest] == []
