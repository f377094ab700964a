-- For: site
-- Each plan run that changed something, and what became of it.
select number as rollout, state, created_at as created, requested_by as "by", policy ->> 'eviction' as eviction,
  policy ->> 'prefetch' as prefetch,
  (select avg(hit_ratio) from rollout_backtest tried
    where (tried.site_id, tried.number) = (rollout.site_id, rollout.number)) as "replayedHitRatio",
  reason
from rollout where site_id = :site order by number desc
