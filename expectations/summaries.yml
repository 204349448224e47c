# One row for each kind of DE-SynPUF medical claim and year.
name: summaries
expectations:
  - type: expect_column_values_to_be_between
    kwargs:
      column: members_differing
      max_value: 0
    meta:
      check: summary_differs
      severity: warn
      expects: DE-SynPUF's medical claims add up to its summaries, member by member.
      message: >-
        Claims and summary differ for {value:,.0f} members, by ${dollars_differing:,.2f} in all. The summary is used.

  - type: expect_column_values_to_be_between
    kwargs:
      column: thinnest_month
      min_value: {$PARAMETER: min_summary_month_share}
    meta:
      check: claims_thin_out
      severity: warn
      expects: >-
        The claims behind a summary reach {min:.0%} of the median month's in every month.
      message: >-
        The thinnest month has {value:.0%} of the median month's claims, under {min:.0%}. The summary is still taken
        as a whole year.
