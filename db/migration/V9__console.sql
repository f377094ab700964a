create function ratio(part double precision, whole double precision) returns double precision
language sql immutable parallel safe return part / nullif(whole, 0);

create function matches(content text, wanted text) returns boolean
language sql immutable parallel safe return wanted = '' or strpos(lower(content), lower(wanted)) > 0;

-- The shortest step that gives a chart of these sites' reports at most 300 points.
create function chart_step(sites text[], since timestamptz, until timestamptz) returns interval
language sql stable as $$
  select coalesce(min(step), '30 days')
  from unnest('{5 min, 15 min, 1 hour, 6 hours, 1 day, 7 days}'::interval[]) step
  where 300 * step >= (
    select max(last) - min(first) from unnest(sites) site, lateral (
      select min(time) as first, max(time) as last from measured
      where site_id = site and time >= since and time < until) span)
$$;

create table audit (
  id bigint generated always as identity primary key,
  time timestamptz not null default clock_timestamp(),
  who text not null,
  -- Null for users and tokens.
  site_id text references site,
  action text not null,
  subject text not null,
  before jsonb,
  after jsonb
);
create index on audit (site_id, id);

alter table job add cancelled_by text;

-- Reports append their misses here, and so never wait for each other. A task folds them into days.
create table miss_batch (
  site_id text not null,
  day date not null,
  objects text[] not null,
  misses bigint[] not null,
  bytes bigint[] not null
);

create table miss_count (
  site_id text not null references site,
  day date not null,
  object text not null,
  misses bigint not null,
  bytes numeric not null,
  primary key (site_id, day, object)
);
create index on miss_count (site_id, day, misses desc);
insert into miss_count
select site_id, (time at time zone 'UTC')::date, object, count(*), coalesce(sum(size), 0)
from request where not hit group by 1, 2, 3;

-- What a removed node has served still counts.
alter table measured drop constraint measured_node_id_fkey;

alter table node
  add canary boolean not null default false,
  -- Settings that stand in place of the site's, as texts by name.
  add overrides jsonb not null default '{}',
  -- Set while the node is drained: the plan that it goes back to.
  add resume_version bigint,
  -- All that it has reported, for comparing canaries with the others.
  add requests bigint not null default 0,
  add hits bigint not null default 0;

create view node_state as
select *, case
    when resume_version is not null then 'drained'
    when desired_version is null then 'no plan'
    when coalesce(last_seen_at < now() - interval '6 minutes', true) then 'offline'
    when (status ->> 'rejectedVersion')::bigint = desired_version then 'rejected'
    when applied_version is distinct from desired_version then 'changing over'
    when status ->> 'fill' = 'waiting' then 'outside its window'
    when status ->> 'fill' = 'filling' then 'filling'
    else 'up to date' end as state
from node;

-- The plans of one plan run, on their way to a site's nodes.
create table rollout (
  site_id text not null references site,
  number bigint not null,
  state text not null check (state in ('held', 'canary', 'live', 'replaced', 'rolled back', 'discarded')),
  reason text not null default '',
  -- Every setting, as texts by name.
  policy jsonb not null,
  requested_by text not null,
  created_at timestamptz not null default now(),
  -- When it went to the canaries, and when they all followed it and the counting began.
  started_at timestamptz,
  counted_since timestamptz,
  primary key (site_id, number)
);
create unique index one_live_rollout on rollout (site_id) where state = 'live';
create unique index one_open_rollout on rollout (site_id) where state in ('held', 'canary');

-- After a rollback, plans that nobody asked for are held.
alter table site add rolled_back boolean not null default false;

create table rollout_node (
  site_id text not null,
  number bigint not null,
  node_id text not null,
  version bigint not null,
  before_version bigint,
  canary boolean not null default false,
  -- The node's counts when the counting began.
  requests bigint,
  hits bigint,
  primary key (site_id, number, node_id),
  foreign key (site_id, number) references rollout on delete cascade,
  foreign key (node_id, version) references plan
);
create index on rollout_node (node_id, version);

-- These two outlive their rollout, since charts of the past draw on them.
create table rollout_backtest (
  site_id text not null references site,
  number bigint not null,
  capacity_bytes bigint not null,
  requests bigint not null,
  hit_ratio double precision not null,
  byte_hit_ratio double precision not null,
  origin_bytes bigint not null,
  live_hit_ratio double precision,
  lru_hit_ratio double precision not null,
  lru_origin_bytes bigint not null,
  bound_hit_ratio double precision not null,
  primary key (site_id, number, capacity_bytes)
);

create table rollout_event (
  id bigint generated always as identity primary key,
  site_id text not null references site,
  number bigint not null,
  time timestamptz not null default clock_timestamp(),
  action text not null,
  reason text not null
);
create index on rollout_event (site_id, time);

-- The last plan run's ranking, by which an object's place in a plan is explained.
create table object_rank (
  site_id text not null,
  object text not null,
  rank int not null,
  primary key (site_id, object)
);

-- What a what-if or a recommendation came to. Capacities are bytes or, with ignore_size, objects.
create table trial (
  job_id bigint primary key references job on delete cascade,
  -- The settings that adopting it would change, as texts by name. A blank one returns to its default.
  changes jsonb not null,
  ignore_size boolean not null
);

create table trial_point (
  job_id bigint not null references trial on delete cascade,
  seq int not null,
  series text not null,
  capacity bigint not null,
  requests bigint,
  hit_ratio double precision not null,
  byte_hit_ratio double precision,
  -- The origin's bytes for each byte that was requested.
  origin_ratio double precision,
  primary key (job_id, seq)
);

create table trial_candidate (
  job_id bigint not null references trial on delete cascade,
  settings text not null,
  hit_ratio double precision not null,
  byte_hit_ratio double precision not null,
  origin_ratio double precision not null
);
create index on trial_candidate (job_id);

create function plan_links(node text, wanted bigint) returns table (kind text, sha256 text)
language sql stable as $$
  select link ->> 'kind', link ->> 'sha256'
  from plan, json_array_elements(convert_from(manifest, 'UTF8')::json -> 'parts') link
  where node_id = node and version = wanted
$$;

create function part_json(wanted text) returns jsonb
language sql stable as $$
  select convert_from(body, 'UTF8')::jsonb from plan_part where sha256 = wanted
$$;

create function plan_objects(node text, wanted bigint) returns table (item text, pinned boolean)
language sql stable as $$
  select entry ->> 'object', (entry -> 'pinned')::boolean
  from plan_links(node, wanted), jsonb_array_elements(part_json(sha256) -> 'objects') entry
  where kind = 'objects'
$$;

-- What a plan's settings and parts hold, but for the parts that another plan has too. A tile of
-- unknown size counts at its video's mean.
create function plan_items(node text, wanted bigint, other bigint)
returns table (kind text, item text, detail text, bytes bigint)
language sql stable as $$
  with part as materialized (
    select kind, part_json(sha256) as body
    from (select * from plan_links(node, wanted) except select * from plan_links(node, other)) own
    where kind in ('objects', 'rules', 'tiles'))
  select kind, concat(entry ->> 'object', ', version ' || (entry ->> 'version')), entry ->> 'pinned',
    (entry -> 'size')::bigint
  from part, jsonb_array_elements(body -> 'objects') entry where kind = 'objects'
  union all
  select kind, (select string_agg(name, ' + ') from jsonb_array_elements_text(rule -> 'antecedent') name)
    || ' → ' || (rule ->> 'consequent'), '', null
  from part, jsonb_array_elements(body -> 'rules') rule where kind = 'rules'
  union all
  select 'tiles', format('%s, segment %s, tile %s', video, place - 1, tile), '',
    coalesce(tile_bytes, map_bytes / count(*) over (partition by video))
  from (select body ->> 'video' as video, (body ->> 'tileBytes')::bigint as tile_bytes,
      (body -> 'bytes')::bigint as map_bytes, body -> 'segments' as segments
    from part where kind = 'tiles' offset 0) map,
    jsonb_array_elements(segments) with ordinality segment (tiles, place), jsonb_array_elements_text(tiles) tile
  union all
  select 'settings', key || ': ' || value, '', null
  from plan, jsonb_each_text(convert_from(manifest, 'UTF8')::jsonb)
  where node_id = node and version = wanted
    and key in ('eviction', 'prefetch', 'capacityBytes', 'origin', 'otherOrigins') and value is not null
$$;

create function plan_changes(node text, a bigint, b bigint)
returns table (kind text, change text, item text, bytes bigint)
language sql stable as $$
  select kind, case when old.detail is null then 'added' when new.detail is null then 'removed' else 'changed' end,
    item, coalesce(new.bytes, old.bytes)
  from plan_items(node, a, b) old full join plan_items(node, b, a) new using (kind, item)
  where old.detail is distinct from new.detail
$$;
