-- The most that an app may claim. The app * stands for those without a row.
create table app_limit (
  site_id text not null references site,
  app text not null,
  priority int not null,
  ttl_seconds bigint not null,
  primary key (site_id, app)
);

-- The requests that apps delegated, summed by day in UTC.
create table app_measured (
  site_id text not null references site,
  app text not null,
  priority int not null,
  day date not null,
  requests bigint not null,
  hits bigint not null,
  saved_millis double precision not null,
  primary key (site_id, app, priority, day)
);
