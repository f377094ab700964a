-- Where saap-tuned's tuner stands, for each site that has used it.
create table tuning (
  site_id text primary key references site,
  state jsonb not null
);

create table tuning_step (
  id bigint generated always as identity primary key,
  site_id text not null references site,
  time timestamptz not null default now(),
  action text not null check (action in ('stay', 'step', 'mine')),
  -- What nodes reported since the step before. The next two are null if that was nothing.
  requests bigint not null,
  hit_ratio double precision,
  degradation double precision,
  support double precision not null,
  rules int not null
);
create index on tuning_step (site_id, id);
