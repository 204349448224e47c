# One row for all the extracts, and one for each kind and year with something to report.
name: extracts
expectations:
  - type: expect_column_values_to_be_between
    kwargs:
      column: empty_files
      max_value: 0
    meta:
      check: empty_extract
      severity: warn
      blank: skip
      expects: Every extract has rows.
      message: >-
        Files with a header and no rows: {value:,.0f}.
      detail: >-
        {files}

  - type: expect_column_values_to_be_between
    kwargs:
      column: superseded_files
      max_value: 0
    meta:
      check: superseded_extract
      severity: warn
      blank: skip
      expects: No extract that has left its folder covers the same kind and year as a newer one.
      message: >-
        Extracts that have left their folder or been saved over, but are still loaded beside newer ones for this year:
        {value:,.0f}. If they are outdated, take them out with `fullcred forget`.
      detail: >-
        {files}

  - type: expect_column_values_to_be_between
    kwargs:
      column: remapped_files
      max_value: 0
    meta:
      check: outdated_mapping
      severity: warn
      blank: skip
      expects: Every extract was read with the layout settings that now apply to it.
      message: >-
        Extracts read with other [[layout]] settings than today's: {value:,.0f}. Their figures are as first read. Name
        them in a refresh to read them again.
      detail: >-
        {files}

  - type: expect_column_values_to_be_between
    kwargs:
      column: changed_files
      max_value: 0
    meta:
      check: changed_extract
      severity: warn
      blank: skip
      expects: Every extract that is still on disk holds what was loaded from it.
      message: >-
        Extracts that have changed on disk since they were loaded: {value:,.0f}. Their figures are as first read. Name
        them in a refresh to read them again.
      detail: >-
        {files}
