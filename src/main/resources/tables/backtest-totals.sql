-- For: site
-- The last backtest, summed.
select capacity_bytes as "capacityBytes", content, series, sum(requests)::bigint as requests,
  sum(hits)::bigint as hits, ratio(sum(hits), sum(requests)) as "hitRatio",
  ratio(sum(hit_bytes), sum(requested_bytes)) as "byteHitRatio",
  sum(requested_bytes - hit_bytes + prefetched_bytes) as "originBytes"
from backtest where site_id = :site and coalesce(capacity_bytes = :capacity::bigint, true)
group by 1, 2, 3 order by 1, 2, 3 desc
