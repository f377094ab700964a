-- For: site
-- The nodes, and why any is behind.
select id as node, state, capacity_bytes as "capacityBytes", desired_version as desired, applied_version as applied,
  (status ->> 'residentBytes')::bigint as "residentBytes",
  concat_ws(', ', case when canary then 'canary' end, case when overrides <> '{}' then 'overridden' end) as role,
  last_seen_at as "lastSeen"
from node_state where site_id = :site and matches(id || E'\n' || state, :q) order by id
