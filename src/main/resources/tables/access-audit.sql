-- For: admin
-- Who changed users and tokens.
select time, who, action, subject, before::text, after::text from audit where site_id is null order by id desc
