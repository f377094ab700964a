-- For: site
-- How plan `b` of `node` differs from its plan `a`. Parts that are the same in both are not opened.
select kind, count(*) filter (where change = 'added') as added, count(*) filter (where change = 'removed') as removed,
  count(*) filter (where change = 'changed') as changed,
  coalesce(sum(bytes) filter (where change = 'added'), 0) as "fetchBytes"
from unnest(array['objects', 'rules', 'tiles', 'settings']) with ordinality kinds (kind, place)
  left join (select changes.* from node, plan_changes(id, :a::bigint, :b::bigint) changes
    where site_id = :site and id = :node::text) changes using (kind)
group by kind, place order by place
