create table job (
  id bigint generated always as identity primary key,
  site_id text not null references site,
  kind text not null,
  title text not null,
  arguments jsonb not null,
  requested_by text not null,
  state text not null default 'queued' check (state in ('queued', 'running', 'succeeded', 'failed')),
  progress double precision not null default 0,
  message text not null default '',
  attempts int not null default 0,
  created_at timestamptz not null default now(),
  started_at timestamptz,
  finished_at timestamptz
);
create index on job (site_id, id);
create index job_unfinished on job (site_id, id) where finished_at is null;

-- An uploaded file, kept until its job ends so that any server can run it after any crash.
create table job_input (
  job_id bigint not null references job,
  chunk int not null,
  bytes bytea not null,
  primary key (job_id, chunk)
);
alter table job_input alter bytes set storage external;

-- db-scheduler reads and writes this one.
create table scheduled_tasks (
  task_name text not null,
  task_instance text not null,
  task_data bytea,
  execution_time timestamptz not null,
  picked boolean not null,
  picked_by text,
  last_success timestamptz,
  last_failure timestamptz,
  consecutive_failures int,
  last_heartbeat timestamptz,
  version bigint not null,
  priority smallint,
  primary key (task_name, task_instance)
);
create index on scheduled_tasks (execution_time);
create index on scheduled_tasks (last_heartbeat);
