-- For: site fleet
-- What nodes reported, summed. Saved bytes are those of hits, less all that was fetched ahead.
select sum(requests)::bigint as requests, ratio(sum(hits), sum(requests)) as "hitRatio",
  ratio(sum(hit_bytes), sum(requested_bytes)) as "byteHitRatio",
  sum(hit_bytes - filled_bytes - prefetched_bytes) as "savedBytes",
  sum(requested_bytes - hit_bytes + filled_bytes + prefetched_bytes) as "originBytes",
  sum(used_prefetch_bytes) as "usedPrefetchBytes", sum(wasted_prefetch_bytes) as "wastedPrefetchBytes",
  ratio(sum(millis), sum(timed_requests)) as "meanWaitMillis"
from measured
where site_id = any (:sites::text[]) and time >= :from::timestamptz and time < :to::timestamptz
  and coalesce(node_id = :node::text, true)
having sum(requests) > 0
