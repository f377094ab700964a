-- For: site
-- Each app's share of what the nodes hold, and its hits, over whole days in UTC.
select app, coalesce(bytes, 0) as "residentBytes",
  ratio(coalesce(bytes, 0), (select sum((status ->> 'residentBytes')::numeric) from node where site_id = :site)) as share,
  coalesce(requests, 0)::bigint as requests, ratio(hits, requests) as "hitRatio", saved as "savedMillis"
from (
  select app, sum(requests) as requests, sum(hits) as hits, sum(saved_millis) as saved from app_measured
  where site_id = :site and day >= (:from::timestamptz at time zone 'UTC')::date and day < :to::timestamptz at time zone 'UTC'
  group by app) served
  full join (select key as app, sum(value::numeric) as bytes
    from node, jsonb_each_text(status #> '{apps,bytes}') where site_id = :site group by key) held using (app)
order by 2 desc, 1
