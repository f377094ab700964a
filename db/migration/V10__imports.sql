-- The key of the hashes that stand for a site's visitors.
alter table site add hash_key bytea not null
  default sha256(uuid_send(gen_random_uuid()) || uuid_send(gen_random_uuid()));

-- Viewers arrive hashed, so a viewing can keep their name, by which it is found again.
alter table viewing rename viewer_hash to viewer;

alter table job_input add packed boolean not null default false;

alter table import
  add rejected bigint not null default 0,
  -- The requests of a log that have a cache status, and the hits among them.
  add measured_requests bigint,
  add measured_hits bigint,
  add undoable boolean not null default false;

-- How each object and video stood before an import changed it; null if the import added it.
create table import_change (
  source bigint not null,
  site_id text not null,
  is_video boolean not null,
  id text not null,
  before jsonb
);
create index on import_change (source);

-- An import sets nearhand.import to its source, for its own transaction.
create function note_import_change() returns trigger
language plpgsql as $$
begin
  insert into import_change
  select current_setting('nearhand.import')::bigint, site_id, tg_table_name = 'video', id,
    case tg_op when 'UPDATE' then to_jsonb(changed) end
  from changed;
  return null;
end
$$;

create trigger note_insert after insert on object referencing new table as changed for each statement
when (current_setting('nearhand.import', true) <> '') execute function note_import_change();
create trigger note_update after update on object referencing old table as changed for each statement
when (current_setting('nearhand.import', true) <> '') execute function note_import_change();
create trigger note_insert after insert on video referencing new table as changed for each statement
when (current_setting('nearhand.import', true) <> '') execute function note_import_change();
create trigger note_update after update on video referencing old table as changed for each statement
when (current_setting('nearhand.import', true) <> '') execute function note_import_change();

alter table import_change add seq bigint generated always as identity;

-- Checking the site of each of a log's million visits would take longer than storing them.
alter table visit drop constraint visit_site_id_fkey,
  alter site_id type text collate "C", alter id type text collate "C";
