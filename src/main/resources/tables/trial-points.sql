-- For: site
-- What `trial` replayed. The working set is an estimate, and has no traffic.
select series, capacity, requests, hit_ratio as "hitRatio", byte_hit_ratio as "byteHitRatio",
  origin_ratio as "originRatio"
from trial_point join job on id = job_id where site_id = :site and id = :trial::bigint order by seq
