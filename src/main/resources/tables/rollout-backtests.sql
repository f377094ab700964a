-- For: site
-- The backtests of `rollout`. The live policy was tried on the same traffic, if it was another.
select capacity_bytes as "capacityBytes", requests, hit_ratio as "hitRatio", live_hit_ratio as "liveHitRatio",
  lru_hit_ratio as "lruHitRatio", bound_hit_ratio as "boundHitRatio", byte_hit_ratio as "byteHitRatio",
  origin_bytes as "originBytes", lru_origin_bytes as "lruOriginBytes"
from rollout_backtest where site_id = :site and number = :rollout::bigint order by 1
