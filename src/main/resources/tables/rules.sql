-- For: site
-- Every rule of the last plan run that passes the thresholds.
select antecedent, consequent, visits, support, confidence, lift
from rule
where site_id = :site and matches(array_to_string(antecedent || consequent, E'\n'), :q)
  and confidence >= coalesce(:minConfidence::float8, 0) and lift >= coalesce(:minLift::float8, 0)
  and coalesce(:object::text = any (antecedent || consequent), true)
order by rank
