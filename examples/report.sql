-- The ports, by the weight that they shipped in loads of 50 tonnes or more.
SELECT
  port,
  count(*) AS shipments,
  sum(tonnes) AS tonnes,
  sum(CAST(freight AS DECIMAL(12, 2))) AS freight,
  max(shipped) AS latest
FROM shipments
WHERE tonnes >= 50
GROUP BY port
ORDER BY tonnes DESC
