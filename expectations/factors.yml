# One row, once the RBC factors are computed.
name: factors
expectations:
  - type: expect_column_values_to_be_between
    kwargs:
      column: small_sponsors
      min_value: {$PARAMETER: min_sponsors}
    meta:
      check: few_small_sponsors
      severity: warn
      expects: >-
        At least {min:.0f} small sponsors stand behind their factor.
      message: >-
        Usable small sponsors: {value:.0f} of the {min:.0f} needed. The current factors stand.

  - type: expect_column_values_to_be_between
    kwargs:
      column: large_sponsors
      min_value: {$PARAMETER: min_sponsors}
    meta:
      check: few_large_sponsors
      severity: warn
      expects: >-
        At least {min:.0f} large sponsors stand behind their factor.
      message: >-
        Usable large sponsors: {value:.0f} of the {min:.0f} needed. The current factors stand.

  - type: expect_column_values_to_be_between
    kwargs:
      column: supplemental_sponsors
      min_value: {$PARAMETER: min_sponsors}
    meta:
      check: few_supplemental_sponsors
      severity: warn
      expects: >-
        At least {min:.0f} supplemental sponsors stand behind their factor.
      message: >-
        Usable supplemental sponsors: {value:.0f} of the {min:.0f} needed. The current factors stand.

  - type: expect_column_values_to_be_between
    kwargs:
      column: thinnest_year
      min_value: {$PARAMETER: min_sponsor_share}
    meta:
      check: thin_survey_year
      severity: warn
      blank: skip
      expects: Each year behind the factors has at least {min:.0%} of the small sponsors, and of the large.
      message: >-
        One of the years behind the factors has only {value:.0%} of the small or of the large sponsors. If its returns
        are still coming, it has pushed a whole year out: refresh with --year for the year before.

  - type: expect_column_values_to_be_between
    kwargs:
      column: missing_years
      max_value: 0
    meta:
      check: missing_survey_year
      severity: warn
      expects: The years behind the factors follow one another, up to the release's year or the one before.
      message: >-
        Years with no usable survey experience since the first year behind the factors: {value:.0f}. Older years
        stand in for them.

  - type: expect_column_values_to_be_between
    kwargs:
      column: shrunken_sponsors
      max_value: 0
    meta:
      check: small_by_exclusion
      severity: warn
      expects: No sponsor is small only because some of its plans are excluded.
      message: >-
        Sponsors that count as small, but would be large with the revenue of their excluded plans: {value:.0f}. Their
        losses go into the initial factor and not the excess one.

  - type: expect_column_values_to_be_between
    kwargs:
      column: initial_less_excess
      min_value: 0
    meta:
      check: initial_below_excess
      severity: warn
      blank: skip
      expects: The indicated initial factor is at least the excess factor.
      message: >-
        The indicated initial_net less excess_net is {value:+.4f}, as if small sponsors were the safer.
