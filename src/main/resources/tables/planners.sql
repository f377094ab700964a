-- For: site
-- Each tile planner's backtest at six capacities, by part of vision too.
select planner, share, requests, hit_ratio as "hitRatio", macular, near_peripheral as "nearPeripheral",
  mid_peripheral as "midPeripheral", requested_bytes as "requestedBytes", saved_bytes as "savedBytes"
from tile_curve where site_id = :site order by planner, share
