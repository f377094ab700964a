-- For: site fleet
-- When plans went out, were held or were taken back.
select time, site_id as site, number as rollout, action, reason
from rollout_event
where site_id = any (:sites::text[]) and time >= :from::timestamptz and time < :to::timestamptz
order by time desc, id desc
