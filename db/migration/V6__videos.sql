-- Every bytea here is compressed with zstd already, so PostgreSQL is told not to try again.
alter table video
  -- The grid and segment length that its viewings and counts are stored in, as in 20x10/1000.
  add tiling text,
  add millis bigint not null default 0,
  add expected_viewers int,
  add manifest bytea,
  -- The manifest's URLs with # for the segment's number, by which reports are matched.
  add shapes text[],
  add high_sizes bytea,
  add low_sizes bytea,
  add saliency bytea;
create index on video using gin (shapes);

-- One viewer's pass through one video, as bit sets of tile-segments.
create table viewing (
  site_id text not null,
  video text not null,
  viewer_hash text not null,
  seq bigint generated always as identity,
  started timestamptz not null,
  -- Whether it can be made again from head_sample.
  from_gaze boolean not null,
  seen bytea not null,
  near bytea not null,
  macular bytea not null,
  primary key (site_id, video, viewer_hash),
  foreign key (site_id, video) references video
);

-- The sum of the viewings of one video that started on one day, in UTC.
create table view_count (
  site_id text not null,
  video text not null,
  day date not null,
  viewers int not null,
  segments int not null,
  views bigint not null,
  counts bytea not null,
  primary key (site_id, video, day),
  foreign key (site_id, video) references video
);
alter table viewing alter seen set storage external, alter near set storage external,
  alter macular set storage external;
alter table view_count alter counts set storage external;

-- Set for a reported request that was for a part of a video, and so is no object.
alter table request add video text;

alter table allocation add tiling text, add held bytea, add foundation bytea;
alter table plan add fetch_bytes bigint not null default 0,
  add dropped_segments bigint not null default 0;

-- Each planner's backtest at some shares of the library, from the latest successful plan run.
create table tile_curve (
  site_id text not null references site,
  planner text not null,
  share double precision not null,
  requests bigint not null,
  hit_ratio double precision not null,
  macular double precision,
  near_peripheral double precision,
  mid_peripheral double precision,
  requested_bytes bigint not null,
  saved_bytes bigint not null,
  primary key (site_id, planner, share)
);
