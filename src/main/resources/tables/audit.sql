-- For: site
-- Who changed what.
select time, who, action, subject, before::text, after::text from audit
where site_id = :site and time >= :from::timestamptz and time < :to::timestamptz
  and matches(concat_ws(E'\n', who, action, subject, before, after), :q)
order by id desc
