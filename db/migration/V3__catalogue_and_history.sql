-- A position is x and y, or lat and lon; z goes with either.
create table object (
  site_id text not null references site,
  id text not null,
  size bigint,
  url text,
  x double precision,
  y double precision,
  z double precision,
  lat double precision,
  lon double precision,
  app text,
  priority int,
  ttl_millis bigint,
  layers bigint[],
  latency_micros bigint,
  after text[],
  primary key (site_id, id)
);

create table video (
  site_id text not null references site,
  id text not null,
  primary key (site_id, id)
);

create table visit (
  site_id text not null references site,
  id text not null,
  primary key (site_id, id)
);

-- Every import and every report is a source. (source, seq) orders the rows that share a time.
create sequence source;

create table import (
  source bigint primary key,
  site_id text not null references site,
  kind text not null,
  -- Of the unpacked content. Null for a catalogue, which may be imported again.
  sha256 text,
  row_count bigint not null,
  requests bigint not null,
  job_id bigint not null references job,
  created_at timestamptz not null default now(),
  unique (site_id, kind, sha256)
);

-- The three bulk tables have no keys or indexes, which would slow COPY several times over.
-- Each is partitioned by site and then by time.
create table request (
  site_id text not null,
  time timestamptz not null,
  source bigint not null,
  seq bigint not null,
  object text not null,
  visit text,
  size bigint,
  version int,
  x double precision,
  y double precision,
  z double precision,
  lat double precision,
  lon double precision,
  -- These two are set for the requests that a node reported.
  node_id text,
  hit boolean
) partition by list (site_id);

create table trail_point (
  site_id text not null,
  time timestamptz not null,
  source bigint not null,
  seq bigint not null,
  visit text not null,
  x double precision,
  y double precision,
  z double precision,
  lat double precision,
  lon double precision
) partition by list (site_id);

-- Here time is when the viewer started the video.
create table head_sample (
  site_id text not null,
  time timestamptz not null,
  source bigint not null,
  seq bigint not null,
  video text not null,
  viewer text not null,
  seconds double precision not null,
  yaw double precision not null,
  pitch double precision not null
) partition by list (site_id);

create function site_partition(history text, site text) returns text
language sql immutable as $$
  select history || '_' || left(encode(sha256(convert_to(site, 'UTF8')), 'hex'), 20)
$$;

-- Partitions are created apart and then attached, since attaching blocks no reader or writer.
create function add_site_partitions() returns trigger
language plpgsql as $$
declare
  history text;
begin
  foreach history in array array['request', 'trail_point', 'head_sample'] loop
    execute format('create table %I (like %I) partition by range (time)',
                   site_partition(history, new.id), history);
    execute format('alter table %I attach partition %I for values in (%L)',
                   history, site_partition(history, new.id), new.id);
  end loop;
  return new;
end
$$;

create trigger add_site_partitions after insert on site
for each row execute function add_site_partitions();

-- Makes sure that a row of this time has a partition. There is one for each month from 2020 to
-- 2049, one for all before and one for all after, so wrong clocks cannot make thousands of tables.
create function ensure_time_partition(history text, site text, moment timestamptz) returns void
language plpgsql set timezone = 'UTC' as $$
declare
  parent text := site_partition(history, site);
  month timestamptz := date_trunc('month', moment);
  child text := parent || to_char(month, '_YYYY_MM');
  bounds text := format('from (%L) to (%L)', month, month + interval '1 month');
begin
  if moment < '2020-01-01' then
    child := parent || '_early';
    bounds := 'from (minvalue) to (''2020-01-01'')';
  elsif moment >= '2050-01-01' then
    child := parent || '_late';
    bounds := 'from (''2050-01-01'') to (maxvalue)';
  end if;
  if to_regclass(child) is null then
    execute format('lock table only %I in share update exclusive mode', parent);
    if to_regclass(child) is null then
      execute format('create table %I (like %I)', child, parent);
      execute format('alter table %I attach partition %I for values %s', parent, child, bounds);
    end if;
  end if;
end
$$;
