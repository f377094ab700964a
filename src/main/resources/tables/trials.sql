-- For: site
-- The what-ifs and recommendations.
select id as trial, kind, state, created_at as created, requested_by as "by", message as verdict
from job where site_id = :site and kind in ('what-if', 'recommend') order by id desc
