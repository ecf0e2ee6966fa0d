// An endless series of changes to one table, and a model of what each leaves.
const ROWS = 6;

const rowsOf = (step, keep = () => true) =>
  Array.from({ length: ROWS }, (_, id) => [step, id, id % 3]).filter(([, , part]) => keep(part));
const query = (step, where = 'true') => `SELECT ${step} step, id, id % 3 part FROM range(${ROWS}) WHERE ${where}`;
const otherName = (name) => (name === 't' ? 'u' : 't');

const KINDS = [
  {
    run: (spark, name, step) => spark.sql(query(step)).write.partitionBy('part').mode('overwrite').saveAsTable(name),
    model: ({ name }, step) => ({ name, rows: rowsOf(step) }),
  },
  {
    run: (spark, name, step) => spark.sql(`INSERT INTO ${name} ${query(step)}`).collect(),
    model: ({ name, rows }, step) => ({ name, rows: [...rows, ...rowsOf(step)] }),
  },
  {
    run: (spark, name, step) =>
      spark.sql(query(step, 'id % 3 > 0')).write.option('partitionOverwriteMode', 'dynamic').insertInto(name, true),
    model: ({ name, rows }, step) => ({
      name,
      rows: [...rows.filter(([, , part]) => part === 0), ...rowsOf(step, (part) => part > 0)],
    }),
  },
  {
    run: (spark, name) => spark.sql(`ALTER TABLE ${name} RENAME TO ${otherName(name)}`).collect(),
    model: ({ name, rows }) => ({ name: otherName(name), rows }),
  },
  {
    run: (spark, name) => spark.sql(`ALTER TABLE ${name} DROP PARTITION (part = 1)`).collect(),
    model: ({ name, rows }) => ({ name, rows: rows.filter(([, , part]) => part !== 1) }),
  },
  {
    run: (spark, name, step) => spark.sql(`INSERT OVERWRITE ${name} ${query(step)}`).collect(),
    model: ({ name }, step) => ({ name, rows: rowsOf(step) }),
  },
];

export const KIND_COUNT = KINDS.length;

function modelAfter(steps) {
  let state = { name: 't' };
  for (let step = 0; step < steps; step++) state = KINDS[step % KIND_COUNT].model(state, step);
  return state;
}

/** The tables after so many steps, in the form that `tablesOf` gives. */
export function expectedAfter(steps) {
  const { name, rows } = modelAfter(steps);
  return rows ? { [name]: rows.map((row) => row.join('\t')).sort() } : {};
}

export const runStep = (spark, step) => KINDS[step % KIND_COUNT].run(spark, modelAfter(step).name, step);

export async function tablesOf(spark) {
  const tables = {};
  for (const { name } of await spark.catalog.listTables()) tables[name] = (await spark.table(name).toText()).sort();
  return tables;
}
