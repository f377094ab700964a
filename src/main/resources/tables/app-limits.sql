-- For: site
-- The most that each app may claim.
select app, priority, 1000 * ttl_seconds as "ttlMillis" from app_limit where site_id = :site order by app
