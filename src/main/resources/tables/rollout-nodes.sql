-- For: site
-- The plan that `rollout` has for each node.
select own.node_id as node, state, own.canary, before_version as "before", own.version, objects, rules, tiles,
  fetch_bytes as "fetchBytes"
from rollout_node own join node_state on id = own.node_id join plan using (node_id, version)
where own.site_id = :site and number = :rollout::bigint order by own.canary desc, 1
