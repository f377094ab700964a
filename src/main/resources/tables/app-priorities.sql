-- For: site
-- The hits of apps by priority, over whole days in UTC.
select priority, sum(requests)::bigint as requests, ratio(sum(hits), sum(requests)) as "hitRatio",
  sum(saved_millis) as "savedMillis"
from app_measured
where site_id = :site and day >= (:from::timestamptz at time zone 'UTC')::date and day < :to::timestamptz at time zone 'UTC'
group by priority order by priority desc
