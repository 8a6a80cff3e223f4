-- How often each rule is broken, and in how many files.
SELECT severity, rule, count(*) AS findings, count(DISTINCT source_id) AS files
FROM findings
GROUP BY severity, rule
ORDER BY list_position(['error', 'warning', 'note'], severity), findings DESC, rule
