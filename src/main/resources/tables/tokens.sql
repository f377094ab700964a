-- For: admin
-- The tokens, without their secrets.
select id, name, lower(role) as role, created_at as issued, revoked_at as revoked
from token where matches(name || E'\n' || role, :q) order by revoked_at is not null, id desc
