alter table site add other_origins text[] not null default '{}';

-- The number of the site's last purge. Raising it locks the row, so purges commit in their order.
alter table site add purges bigint not null default 0;

create table purge (
  site_id text not null references site,
  number bigint not null,
  key text not null,
  prefix boolean not null,
  requested_by text not null,
  created_at timestamptz not null default now(),
  primary key (site_id, number)
);

-- How the node stood at its last report that said so.
alter table node add status jsonb;

alter table measured
  add filled_bytes numeric not null default 0,
  add prefetched_bytes numeric not null default 0,
  add used_prefetch_bytes numeric not null default 0,
  add wasted_prefetch_bytes numeric not null default 0,
  -- The requests that came with a time to their answer, and the sum of those times.
  add timed_requests bigint not null default 0,
  add millis double precision not null default 0;
