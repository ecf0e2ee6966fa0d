CREATE TABLE shipments (port STRING, tonnes INT);

-- param: trucks INT
SELECT port, sum(tonnes) / :trucks AS each FROM shipments GROUP BY port ORDER BY port
