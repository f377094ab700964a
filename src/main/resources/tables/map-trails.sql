-- For: site
-- The latest 3,000 positions of visits.
select * from (
  select visit, time, x, y, lat, lon from trail_point
  where site_id = :site and time >= :from::timestamptz and time < :to::timestamptz
  order by time desc limit 3000) latest
order by visit, time
