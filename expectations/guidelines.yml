# One row for each segment, once its guideline is computed.
name: guidelines
expectations:
  - type: expect_column_values_to_be_between
    kwargs:
      column: unsettled
      max_value: 0
    meta:
      check: guideline_unsettled
      severity: warn
      expects: A guideline that is kept is close to the experience.
      message: >-
        The experience has moved away from the guideline in force, but the rule's revision would not follow it. It is
        kept, and needs an actuary's judgement.
