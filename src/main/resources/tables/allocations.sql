-- For: site
-- Each video's tiles at each capacity.
select capacity_bytes as "capacityBytes", video, viewers, segments, tile_segments as "tileSegments", tiles, bytes,
  bytes::float8 / greatest(1, sum(bytes) over (partition by capacity_bytes)) as share
from allocation where site_id = :site and coalesce(capacity_bytes = :capacity::bigint, true)
order by capacity_bytes, tiles desc, video
