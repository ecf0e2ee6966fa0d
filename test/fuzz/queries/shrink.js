import { simpler } from './choices.js';

const MOST_TRIES = 1500;

function* withFewerRows(tables) {
  for (const [at, table] of tables.entries()) {
    const { length } = table.rows;
    for (let size = length; size >= Math.max(1, length / 16); size >>= 1) {
      for (let start = 0; start < length; start += size) {
        yield tables.with(at, { ...table, rows: table.rows.toSpliced(start, size) });
      }
    }
  }
}

async function smallest(start, candidatesFor, stillFails, tries) {
  for (const candidate of candidatesFor(start)) {
    if (tries.left-- <= 0) break;
    if (await stillFails(candidate)) return smallest(candidate, candidatesFor, stillFails, tries);
  }
  return start;
}

/** The shortest query that still fails, and then the fewest rows. `fails(query, tables)` runs one. */
export async function shrink(record, tables, queryFor, fails) {
  const rows = tables.reduce((total, table) => total + table.rows.length, 0);
  const tries = () => ({ left: rows > 10_000 ? MOST_TRIES / 20 : MOST_TRIES });
  const seen = new Set();
  function* shorter(current) {
    const { length } = queryFor(current).text;
    for (const candidate of simpler(current)) {
      const { text } = queryFor(candidate);
      if (text.length < length && seen.size < seen.add(text).size) yield candidate;
    }
  }
  const query = queryFor(await smallest(record, shorter, (other) => fails(queryFor(other), tables), tries()));
  if (rows > 10_000) return { query, tables };
  return { query, tables: await smallest(tables, withFewerRows, (other) => fails(query, other), tries()) };
}
