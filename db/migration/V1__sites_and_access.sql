-- Nodes remember this id, so that they can tell a replaced database from the one they knew.
create table database_identity (
  id uuid not null,
  single boolean primary key default true check (single)
);
insert into database_identity (id) values (gen_random_uuid());

create table site (
  id text primary key,
  name text not null,
  origin text,
  generated boolean not null,
  -- The settings that the operator gave, as texts by name. The others follow their defaults.
  policy jsonb not null,
  revision bigint not null,
  created_at timestamptz not null default now()
);

create table node (
  id text primary key,
  site_id text not null references site,
  capacity_bytes bigint not null check (capacity_bytes > 0),
  desired_version bigint,
  applied_version bigint,
  last_seen_at timestamptz,
  created_at timestamptz not null default now()
);
create index on node (site_id);

create table account (
  name text primary key,
  password_hash text not null,
  role text not null check (role in ('ADMIN', 'OPERATOR', 'ANALYST')),
  revision bigint not null,
  created_at timestamptz not null default now()
);

create table token (
  id bigint generated always as identity primary key,
  sha256 text not null unique,
  name text not null,
  role text not null check (role in ('ADMIN', 'OPERATOR', 'ANALYST', 'NODE')),
  node_id text references node,
  from_environment boolean not null default false,
  created_at timestamptz not null default now(),
  revoked_at timestamptz,
  check ((role = 'NODE') = (node_id is not null))
);
create index on token (node_id);

-- Spring Session reads and writes these two.
create table spring_session (
  primary_id char(36) primary key,
  session_id char(36) not null unique,
  creation_time bigint not null,
  last_access_time bigint not null,
  max_inactive_interval int not null,
  expiry_time bigint not null,
  principal_name varchar(100)
);
create index on spring_session (expiry_time);
create index on spring_session (principal_name);

create table spring_session_attributes (
  session_primary_id char(36) not null references spring_session on delete cascade,
  attribute_name varchar(200) not null,
  attribute_bytes bytea not null,
  primary key (session_primary_id, attribute_name)
);
