-- For: site
-- The kept plans of `node`.
select version, plan.created_at as created, objects, rules, tiles, held_bytes as "heldBytes",
  fetch_bytes as "fetchBytes", dropped_segments as "droppedSegments"
from plan join node on id = node_id where site_id = :site and id = :node::text order by version desc
