-- Reported requests that have expired or were erased. The roll-ups still count them.
alter table site add forgotten_requests bigint not null default 0;

-- Tries at signing in that have not succeeded. Names are hashed, since people type passwords there.
create table sign_in_attempt (
  name_hash text not null,
  address text not null,
  time timestamptz not null default now()
);
create index on sign_in_attempt (name_hash);
create index on sign_in_attempt (address);

create index on plan_part_use (sha256);
create index on plan_part_use (node_id, version);
create index on report (received_at);

-- Each report rewrites its node's row and its roll-up's, so their pages keep room for that.
alter table node set (fillfactor = 70);
alter table measured set (fillfactor = 85);

create function try_to_lock(partition regclass) returns boolean
language plpgsql as $$
begin
  execute format('lock table %s nowait', partition);
  return true;
exception when lock_not_available then
  return false;
end
$$;

-- Keeps a site's count of requests true when some of one source are removed.
create function forget_requests(owner text, origin bigint, removed bigint) returns boolean
language plpgsql as $$
begin
  update import set requests = requests - removed where source = origin;
  if not found and removed > 0 then
    update site set forgotten_requests = forgotten_requests + removed where id = owner;
  end if;
  return true;
end
$$;
