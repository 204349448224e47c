SELECT DISTINCT extract_id, amounts
FROM priced_bid
WHERE revenue <> 0
