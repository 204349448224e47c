# One row for each year that has costs and enrollment.
name: enrollment
expectations:
  - type: expect_column_values_to_be_between
    kwargs:
      column: disputed_months
      max_value: 0
    meta:
      check: conflicting_spans
      severity: warn
      expects: >-
        A span that is listed more than once has one end date and ESRD flag, or dates say which listing is newer.
      message: >-
        Some spans are listed more than once with different end dates or ESRD flags, and nothing says which listing is
        newer. fullcred took the later end, and ESRD if any listing says so: {value:,.0f} member months are at stake.
        Put each delivery's date in its file name, such as enrollment_20240331.csv, or in an as_of column.

  - type: expect_column_values_to_be_between
    kwargs:
      column: unconfirmed_months
      max_value: 0
    meta:
      check: unconfirmed_spans
      severity: warn
      expects: >-
        When a newer enrollment delivery restates a member's months, no older span still adds to them.
      message: >-
        {value:,.0f} member months take their coverage, ESRD flag or segment from an older enrollment delivery, although
        a newer one lists those members without it. A newer span replaces an older one only if both have the same start
        date and coverage. If your deliveries hold only changes, nothing is wrong. Otherwise send each old span again
        with an end date before its start. If the newer file covers every year that the older one does, you can instead
        remove the older one from the inbox and run `fullcred forget` on it.

  - type: expect_column_values_to_be_between
    kwargs:
      column: unlisted_share
      max_value: {$PARAMETER: max_unlisted_share}
    meta:
      check: unlisted_open_spans
      severity: warn
      blank: skip
      expects: >-
        At most {max:.0%} of open spans are missing from a later enrollment delivery.
      message: >-
        {unlisted_spans:,} open spans ({value:.1%} of all) are missing from a later enrollment delivery, and still count
        as open. If each delivery lists everyone who is covered, set deliveries = "full" under [members] to end them.

  - type: expect_column_values_to_be_between
    kwargs:
      column: first_of_month_share
      max_value: 0.5
    meta:
      check: exclusive_end_dates
      severity: warn
      blank: skip
      expects: >-
        In each enrollment file, at most half of the end dates fall on the 1st of a month.
      message: >-
        In one enrollment file, {value:.0%} of the end dates fall on the 1st of a month, and each earns that whole
        month. If an end date is the first day without coverage, add end_dates = "exclusive" to a [[layout]] entry for
        the file. If not, add end_dates = "inclusive".

  - type: expect_column_values_to_be_between
    kwargs:
      column: unnamed_spans
      max_value: 0
    meta:
      check: assumed_medicare
      severity: warn
      expects: >-
        Enrollment names its segment, or the settings do.
      message: >-
        Spans that name no segment: {value:,.0f}. They were taken as Medicare Advantage and Part D, and compared with CMS's
        guidelines. If they are another book of business, name it with [members] segment. If they are Medicare, set
        medicare = true under [members].
