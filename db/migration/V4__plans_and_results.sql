create table plan_schedule (
  site_id text primary key references site,
  cron text not null,
  -- Null while the schedule is off.
  due_at timestamptz
);

-- Parts and manifests are stored as the very bytes that nodes receive.
create table plan_part (
  sha256 text primary key,
  body bytea not null
);

create table plan (
  node_id text not null references node,
  version bigint not null,
  -- Of the manifest without its version and time: equal digests mean an unchanged plan.
  digest text not null,
  manifest bytea not null,
  objects int not null,
  rules int not null,
  tiles bigint not null,
  held_bytes bigint not null,
  job_id bigint not null references job,
  created_at timestamptz not null,
  primary key (node_id, version)
);

create table plan_part_use (
  node_id text not null,
  version bigint not null,
  sha256 text not null references plan_part,
  primary key (node_id, sha256, version),
  foreign key (node_id, version) references plan
);

alter table node add foreign key (id, desired_version) references plan;

create table report (
  node_id text not null references node,
  batch_id text not null,
  source bigint not null,
  requests int not null,
  received_at timestamptz not null default now(),
  primary key (node_id, batch_id)
);

-- Reported requests, rolled up into five-minute buckets.
create table measured (
  site_id text not null references site,
  time timestamptz not null,
  node_id text not null references node,
  capacity_bytes bigint not null,
  requests bigint not null,
  hits bigint not null,
  requested_bytes numeric not null,
  hit_bytes numeric not null,
  primary key (site_id, time, node_id, capacity_bytes)
);

-- The last three tables hold the findings of a site's latest successful plan run.
create table rule (
  site_id text not null references site,
  rank int not null,
  antecedent text[] not null,
  consequent text not null,
  visits int not null,
  support double precision not null,
  confidence double precision not null,
  lift double precision not null,
  primary key (site_id, rank)
);

create table allocation (
  site_id text not null references site,
  capacity_bytes bigint not null,
  video text not null,
  viewers int not null,
  segments int not null,
  tile_segments bigint not null,
  tiles bigint not null,
  bytes bigint not null,
  primary key (site_id, capacity_bytes, video)
);

create table backtest (
  site_id text not null references site,
  capacity_bytes bigint not null,
  content text not null check (content in ('objects', 'tiles')),
  series text not null check (series in ('plan', 'lru', 'bound')),
  slice int not null,
  time timestamptz not null,
  requests bigint not null,
  hits bigint not null,
  requested_bytes bigint not null,
  hit_bytes bigint not null,
  prefetched_bytes bigint not null,
  primary key (site_id, capacity_bytes, content, series, slice)
);
