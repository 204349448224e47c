# One row for each benefit and year that has claim lines or coverage.
name: claim_lines
expectations:
  - type: expect_column_values_to_be_between
    kwargs:
      column: lines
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
      expects: Where adjustments replace a line, their paid dates say which is the last.
      message: >-
        {value:,.0f} adjustments compete to replace the same lines, and paid_date does not say which came last. Supply
        it, or keep only the final ones.

  - type: expect_column_values_to_be_between
    kwargs:
      column: unplaced_dollars
      max_value: 0
    meta:
      check: unplaced_adjustments
      severity: warn
      unless: [no_claims]
      expects: Where adjustments replace a line, they name it as it was first written.
      message: >-
        It is not certain which lines ${value:,.2f} of adjustments replace, and some may count twice or not at all. Give
        an adjustment a paid date, and its original's claim id, line number and member id, written alike.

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
      expects: Lines with the same claim id and line number agree, or carry an adjustment code.
      message: >-
        Lines share a claim id and line number but differ, with no adjustment code, or a claim comes both with and
        without line numbers or paid dates. All are counted: ${value:,.2f} is at stake.

  - type: expect_column_values_to_be_between
    kwargs:
      column: doubtful_dollars
      max_value: 0
    meta:
      check: doubtful_repeats
      severity: warn
      unless: [no_claims]
      expects: It is clear whether each repeated line is a second service or a second copy.
      message: >-
        ${value:,.2f} is on repeated lines that may or may not be copies. Those with no claim id or line number are
        counted; one that is reversed in only one of its files counts once.

  - type: expect_column_values_to_be_between
    kwargs:
      column: twin_share
      max_value: {$PARAMETER: max_twin_share}
    meta:
      check: overlapping_files
      severity: warn
      unless: [no_claims]
      expects: At most {max:.0%} of lines have the member, date and amount of another file's line, but not its claim id.
      message: >-
        About {value:.0%} of lines have the member, date and amount of a line in another file, but not its claim id.
        All are counted. If two files hold the same claims, forget one of them.

  - type: expect_column_values_to_be_between
    kwargs:
      column: repeated_total_dollars
      max_value: 0
    meta:
      check: repeated_claim_totals
      severity: warn
      unless: [no_claims]
      expects: No claim has the same amount on every one of its lines.
      message: >-
        Some claims have one amount on every line: ${value:,.2f} beyond their first lines. If that is the claim's
        total, set count_claim_total_once = true under [claims].

  - type: expect_column_values_to_be_between
    kwargs:
      column: unsettled_total_dollars
      max_value: 0
    meta:
      check: unsettled_claim_totals
      severity: warn
      unless: [no_claims]
      expects: Where claim totals count once, none seems to be left on several lines.
      message: >-
        ${value:,.2f} is counted on lines that repeat one amount, but not on all of their claim's lines. If those are
        claim totals they count several times: deliver each claim's last version only, with its total on one line.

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
