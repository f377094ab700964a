-- For: site
-- Each step of saap-tuned.
select time, action, requests, hit_ratio as "hitRatio", degradation, support, rules
from tuning_step where site_id = :site order by id
