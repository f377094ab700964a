-- For: site
-- Each of those differences.
select kind, change, item, bytes from node, plan_changes(id, :a::bigint, :b::bigint)
where site_id = :site and id = :node::text and matches(item, :q) order by kind = 'settings' desc, kind, change, item
