# One row for each plan and bid year.
name: bids
expectations:
  - type: expect_column_values_to_be_between
    kwargs:
      column: versions
      max_value: 1
    meta:
      check: conflicting_bids
      severity: stop
      expects: A bid that appears twice has the same values both times.
      message: >-
        The bid appears with {value:.0f} different sets of values for this bid year. Correct the file, or take the
        outdated one out with `fullcred forget`.
      detail: >-
        {files}

  - type: expect_column_values_to_be_between
    kwargs:
      column: target_loss_ratio
      min_value: {$PARAMETER: target_loss_ratio_min}
      max_value: {$PARAMETER: target_loss_ratio_max}
    meta:
      check: bid_loss_ratio
      severity: warn
      blank: skip
      expects: >-
        Each bid's own target loss ratio lies between {min:g} and {max:g}.
      message: >-
        The bid's target loss ratio is {value:g}, outside {min:g} to {max:g}. A percentage needs its % sign.
      detail: >-
        {files}

  - type: expect_column_values_to_be_between
    kwargs:
      column: induced_utilization
      min_value: {$PARAMETER: induced_utilization_min}
      max_value: {$PARAMETER: induced_utilization_max}
    meta:
      check: bid_utilization
      severity: warn
      blank: skip
      expects: >-
        Each bid's own induced utilization lies between {min:g} and {max:g}.
      message: >-
        The bid's induced utilization is {value:g}, outside {min:g} to {max:g}. For none, write 1 or leave it blank.
      detail: >-
        {files}

  - type: expect_column_values_to_be_between
    kwargs:
      column: contract_sponsors
      max_value: 1
    meta:
      check: shared_contract
      severity: warn
      expects: A contract belongs to one organization in a bid year and the year before.
      message: >-
        The bid's contract is listed under {value:.0f} organizations. If they are one, spell it one way.
      detail: >-
        {files}

  - type: expect_column_values_to_be_between
    kwargs:
      column: spellings
      max_value: 1
    meta:
      check: similar_sponsors
      severity: warn
      unless: [shared_contract]
      expects: No two organizations' names differ only in punctuation.
      message: >-
        Its organization's name differs from another's only in punctuation. If they are one, spell it one way.
      detail: >-
        {files}
