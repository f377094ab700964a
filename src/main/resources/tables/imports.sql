-- For: site
-- The imported files. A log's own hit ratio is the baseline to beat.
select job_id as job, title, row_count as rows, nullif(rejected, 0) as "brokenLines",
  ratio(measured_hits, measured_requests) as "logsOwnHitRatio", import.created_at as imported
from import join job on id = job_id where import.site_id = :site order by source desc
