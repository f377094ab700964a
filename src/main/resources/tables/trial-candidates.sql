-- For: site
-- What the recommendation `trial` tried, on the slice that it chose by.
select settings, hit_ratio as "hitRatio", byte_hit_ratio as "byteHitRatio", origin_ratio as "originRatio"
from trial_candidate join job on id = job_id where site_id = :site and id = :trial::bigint
order by hit_ratio desc, origin_ratio
