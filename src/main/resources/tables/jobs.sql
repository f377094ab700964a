-- For: site
-- The jobs.
select id as job, title, state, case state when 'running' then progress end as progress, message, created_at as queued, requested_by as "by"
from job where site_id = :site order by id desc
