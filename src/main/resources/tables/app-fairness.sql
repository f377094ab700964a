-- For: site
-- The Gini coefficient of the apps' bytes for each request, on each node that runs pacm.
select id as node, (status #>> '{apps,gini}')::float8 as gini
from node where site_id = :site and status #>> '{apps,gini}' is not null order by 2 desc, 1
