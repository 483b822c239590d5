"""The pages by which a plan is arranged and answered for: approvals, absences, postponements and times."""
