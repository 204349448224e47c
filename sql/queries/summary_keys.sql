SELECT member_hash AS family, hash(ltrim(member_id, '0')) AS by_member
FROM keyed_summary
