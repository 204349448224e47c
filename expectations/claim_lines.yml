# One row for each benefit and year that has claim lines or coverage.
name: claim_lines
expectations:
  - type: expect_column_values_to_be_between
    kwargs:
      column: lines_read
      min_value: 1
    meta:
      check: no_claims
      severity: warn
      expects: A benefit that has covered members has claims.
      message: >-
        There are no {benefit} claims for {covered_members:,} covered members. Absent claims are not zero cost, so
        that benefit is left out.

  - type: expect_column_values_to_be_between
    kwargs:
      column: unordered_adjustments
      max_value: 0
    meta:
      check: unordered_adjustments
      severity: stop
      unless: [no_claims]
      expects: >-
        Where several adjustments replace one line, their versions or paid dates say which is the last.
      message: >-
        {value:,.0f} adjustments replace the same lines as others do, and neither version nor paid_date says which came
        last. Add one of those columns, or deliver only the final adjustments.

  - type: expect_column_values_to_be_between
    kwargs:
      column: undated_snapshot_months
      max_value: 0
    meta:
      check: undated_snapshots
      severity: stop
      blank: skip
      expects: >-
        Where several snapshots cover a month, each has a date.
      message: >-
        Several snapshots cover {value:,.0f} of the year's months, and some have no date, so the newest cannot be told.
        Put each delivery's date in its file name, such as claims_20240331.csv, or give as_of as a column or a
        [[layout]] constant.

  - type: expect_column_values_to_be_between
    kwargs:
      column: snapshot_share
      min_value: 0.9
    meta:
      check: snapshot_shrinks
      severity: warn
      blank: skip
      expects: >-
        The snapshot used for a month has at least {min:.0%} of the fullest snapshot's lines.
      message: >-
        For one month, the snapshot that is used has only {value:.0%} as many lines as an earlier one. The claims that
        it lacks count as 0. If the delivery is missing a file, load that file with the same date.

  - type: expect_column_values_to_be_between
    kwargs:
      column: newer_snapshot_dollars
      max_value: 0
    meta:
      check: partial_snapshot
      severity: warn
      blank: skip
      expects: >-
        The newest snapshot of each month is the one that is used.
      message: >-
        ${value:,.2f} is set aside from newer deliveries, because they have under half as many lines for those months as
        an earlier one. If your files add to each other, they are not snapshots: choose another setting for adjustments.

  - type: expect_column_values_to_be_between
    kwargs:
      column: restated_share
      max_value: 0.1
    meta:
      check: undeclared_snapshots
      severity: warn
      blank: skip
      expects: At most {max:.0%} of dollars are delivered twice, unless the settings say how the files record changes.
      message: >-
        ${restated_dollars:,.2f} of claims were delivered more than once, and count once. If each delivery restates
        every claim, set adjustments = "snapshot", so that a claim which a later one leaves out counts as 0. If the
        files only overlap, set "delta".

  - type: expect_column_values_to_be_between
    kwargs:
      column: difference_share
      max_value: {$PARAMETER: max_replacement_share}
    meta:
      check: adjustments_look_like_differences
      severity: warn
      blank: skip
      expects: >-
        Where adjustments replace, at most {max:.0%} of dollars are replaced by less than half their amount.
      message: >-
        Claims of ${difference_dollars:,.2f} were replaced by adjustments that are negative or under half their size. If
        an adjustment in your files is the change in cost, and not the new cost, set adjustments = "delta".

  - type: expect_column_values_to_be_between
    kwargs:
      column: completion
      min_value: {$PARAMETER: usual_completion}
    meta:
      check: short_run_out
      severity: warn
      blank: skip
      expects: >-
        At least {min:.0%} of the year's claims have been paid.
      message: >-
        Claims are paid through {paid_through}, and the year is an estimated {value:.1%} complete. About
        ${estimated_unpaid:,.0f} is still to be paid, and is not in the figures. Load later months of payments when they
        come.

  - type: expect_column_values_to_be_between
    kwargs:
      column: unplaced_dollars
      max_value: 0
    meta:
      check: unplaced_adjustments
      severity: warn
      unless: [no_claims]
      expects: >-
        Each adjustment has an original, and it is clear which lines it replaces.
      message: >-
        For ${value:,.2f} of adjusted claims, the original is missing, more is reversed than was paid, or the order of
        the versions is in doubt. They may count twice or not at all. Give each adjustment a paid date, and its
        original's claim id (or original_claim_id), line number and member id. Give all of a claim's files the same
        `adjustments` setting. If a void has the same version number as the claim it voids, or version numbers disagree
        with paid dates, list the version column under `ignore` in a [[layout]] entry, so that paid dates give the order.

  - type: expect_column_values_to_be_between
    kwargs:
      column: unmatched_dollars
      min_value: 0
      max_value: 0
    meta:
      check: claims_without_coverage
      severity: warn
      blank: skip
      expects: Every claim falls in a month that its member is covered for.
      message: >-
        ${value:,.2f} of ${dollars:,.2f} is for members or months without that coverage, and is set aside.

  - type: expect_column_values_to_be_between
    kwargs:
      column: lost_zero_ids
      max_value: 0
    meta:
      check: lost_zeros
      severity: warn
      unless: [no_claims]
      expects: Member ids are written alike in claims and eligibility.
      message: >-
        Member ids that would match others but for leading zeros: {value:,.0f}. The likely cause is lost zeros,
        dropped by a spreadsheet: export the ids as text.

  - type: expect_column_values_to_be_between
    kwargs:
      column: conflicting_dollars
      max_value: 0
    meta:
      check: conflicting_lines
      severity: warn
      unless: [no_claims]
      expects: >-
        Lines with the same claim id and line number agree, or carry an adjustment code.
      message: >-
        ${value:,.2f} is on lines that share a claim id and line number but differ, or that came both with and without
        line numbers or paid dates. All of them count. If the later ones replace the earlier, set adjustments to
        "replace_claim" or "snapshot".

  - type: expect_column_values_to_be_between
    kwargs:
      column: doubtful_dollars
      max_value: 0
    meta:
      check: doubtful_repeats
      severity: warn
      unless: [no_claims]
      expects: >-
        It is clear whether each repeated line is a second service or a duplicate.
      message: >-
        ${value:,.2f} is on repeated lines that may or may not be duplicates. Lines with no claim id all count, and so do
        lines with no line number that repeat within one file. A line that two files share counts once, but may be a
        rebill, because one of those files also reverses it. Give each line a claim id, line number and paid date.

  - type: expect_column_values_to_be_between
    kwargs:
      column: twin_share
      max_value: {$PARAMETER: max_twin_share}
    meta:
      check: overlapping_files
      severity: warn
      unless: [no_claims]
      expects: >-
        At most {max:.0%} of lines belong to claims that another file has under another claim id.
      message: >-
        About {value:.0%} of lines belong to claims with the same member, date and amount as a claim in another file,
        but not its claim id. All of them count. If two files hold the same claims, take one out with `fullcred forget`.

  - type: expect_column_values_to_be_between
    kwargs:
      column: repeated_total_dollars
      max_value: 0
    meta:
      check: repeated_claim_totals
      severity: warn
      unless: [no_claims]
      expects: >-
        No claim has the same amount on every one of its lines.
      message: >-
        Some claims have the same amount on every line: ${value:,.2f} beyond their first lines. If that amount is the
        claim's total, set count_claim_total_once = true under [claims], or in a [[layout]] entry for the files that do
        this.

  - type: expect_column_values_to_be_between
    kwargs:
      column: unsettled_total_dollars
      max_value: 0
    meta:
      check: unsettled_claim_totals
      severity: warn
      unless: [no_claims]
      expects: >-
        Where claim totals count once, it is clear which lines repeat one.
      message: >-
        ${value:,.2f} is on lines that may repeat a claim's total. A claim with lines of 300, 300 and 0 was counted as
        600. A claim with 100 on two lines, and a reversal on only one, was counted as 0. Deliver each claim's total on
        one line only, and give each version its paid date.

  - type: expect_column_values_to_be_between
    kwargs:
      column: blank_lines
      max_value: 0
    meta:
      check: lines_without_amount
      severity: warn
      blank: skip
      expects: Every claim line has an amount.
      message: >-
        {value:,.0f} of {lines:,} lines have no amount, and are set aside.

  - type: expect_column_values_to_be_between
    kwargs:
      column: blank_but_paid_lines
      max_value: 0
    meta:
      check: only_paid_amounts
      severity: warn
      blank: skip
      expects: No line has a paid amount and no allowed amount.
      message: >-
        {value:,.0f} lines have a paid amount and no allowed amount. To use paid amounts, set amount = "paid" under
        [claims].

  - type: expect_column_values_to_be_between
    kwargs:
      column: paid_above_allowed_lines
      max_value: 0
    meta:
      check: paid_above_allowed
      severity: warn
      blank: skip
      expects: No line pays more than it allows.
      message: >-
        Paid exceeds allowed on {value:,.0f} of {lines:,} lines.

  - type: expect_column_values_to_be_between
    kwargs:
      column: members_in_two_segments
      max_value: 0
    meta:
      check: two_segments
      severity: warn
      unless: [no_claims]
      expects: No member is in two segments in one month.
      message: >-
        Members in two segments at once: {value:,.0f}. Each such month goes to the segment whose span began last.
