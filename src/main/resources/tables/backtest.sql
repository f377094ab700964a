-- For: site
-- The last backtest over time.
select time, capacity_bytes as "capacityBytes", series || ' (' || content || ')' as series,
  requests, ratio(hits, requests) as "hitRatio"
from backtest where site_id = :site and coalesce(capacity_bytes = :capacity::bigint, true)
order by capacity_bytes, content, backtest.series desc, slice
