-- staff
SELECT * FROM VALUES (1, 'Ada', 'eng', 120.5D, NULL), (2, 'Bo', 'eng', 90D, 1), (3, 'Cy', 'ops', 90D, 1),
  (4, 'Di', 'ops', NULL, 3), (5, NULL, NULL, double('NaN'), 3), (6, 'Ed', 'eng', 70D, 2) AS staff(id, name, team, pay, boss);
-- teams
SELECT * FROM VALUES ('eng', 3), ('ops', 1), ('law', 2) AS teams(team, floor);
-- things
SELECT * FROM VALUES
  (1, array(3, 1, 2), map('a', 1), named_struct('x', 1, 'y', 'p'), TIMESTAMP '2024-03-09 12:34:56', ' a-b ', '{"k":1}'),
  (2, array(), map('b', 2), named_struct('x', 2, 'y', 'q'), TIMESTAMP '2024-03-09 12:41:00', 'c-d-e', '{"k":2}')
  AS things(n, list, dict, pair, at, text, json);
-- nests
SELECT * FROM VALUES
  (named_struct('tag', 't', 'inner', named_struct('a', 1, 'b', 2)), array(named_struct('a', 1, 'b', 'p'), NULL)),
  (named_struct('tag', 'u', 'inner', NULL), array()), (NULL, NULL) AS nests(outer, items);
