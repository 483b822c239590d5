"""The function behind each job. Stored jobs hold the name, so it never changes; the function may move."""

FUNCTIONS = {
    "alerts:defect": "maintenance.planning.alerts.alert_of_defect",
    "alerts:entries": "maintenance.planning.alerts.alert_overseers",
    "backup:nightly": "sautops.backup.nightly.back_up_tonight",
    "digests:write": "maintenance.planning.digests.write_digest",
    "due:follow_periods": "maintenance.checks.new_periods.rewrite_in_batches",
    "due:settle_district": "maintenance.checks.settle.settle_district",
    "feed:note_quoting": "maintenance.planning.feed_dependents.note_quoting",
    "figures:recount_all": "maintenance.planning.recount.recount_all",
    "figures:recount_points": "maintenance.planning.recount.recount_points",
    "imports:run": "maintenance.exchange.runs.do_import",
    "imports:withdraw": "maintenance.exchange.withdrawing.do_withdrawal",
    "mail:send": "maintenance.planning.mail.mail_message",
    "passports:housekeeping": "passports.housekeeping.keep_house",
    "passports:print_ahead": "passports.printing.print_ahead",
    "passports:print_bundle": "passports.bulk.print_slice",
    "passports:print_plan": "passports.plan_orders.print_plan",
    "plans:follow_points": "maintenance.planning.following.follow_points",
    "plans:release_work": "maintenance.planning.following.release_work",
    "upgrade:derive_anew": "sautops.management.upgrades.derive_anew",
}
