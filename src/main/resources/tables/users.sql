-- For: admin
-- The users.
select name, lower(role) as role, created_at as created from account order by name
