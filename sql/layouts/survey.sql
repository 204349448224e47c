-- A crosswalk entry without a contract is a plan of the bid's own contract.
SELECT
    * REPLACE (coalesce(segment_id, '000') AS segment_id, coalesce(reinsurance_demo, false) AS reinsurance_demo),
    list_sort([
        {source: if(entry.source LIKE '-%', contract, '') || entry.source, source_months: entry.source_months}
        FOR entry IN [
            {source: crosswalk_plan_1, source_months: crosswalk_member_months_1},
            {source: crosswalk_plan_2, source_months: crosswalk_member_months_2},
            {source: crosswalk_plan_3, source_months: crosswalk_member_months_3},
            {source: crosswalk_plan_4, source_months: crosswalk_member_months_4},
            {source: crosswalk_plan_5, source_months: crosswalk_member_months_5},
            {source: crosswalk_plan_6, source_months: crosswalk_member_months_6},
            {source: crosswalk_plan_7, source_months: crosswalk_member_months_7},
            {source: crosswalk_plan_8, source_months: crosswalk_member_months_8}
        ]
        IF entry.source IS NOT NULL
    ]) AS crosswalk
FROM source
