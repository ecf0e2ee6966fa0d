// What an engine makes of a call, for each row: the result as text, or the condition that it raises.
import { ROWS } from './values.js';

const GROUP_SIZE = 4;
const upTo = (count) => Array.from({ length: count }, (_, index) => index);

/** An outcome belongs to a key: a row, or for an aggregate a group of rows. */
export const keysOf = (kind) => upTo(kind === 'aggregate' ? ROWS / GROUP_SIZE : ROWS);

export const rowsOf = (kind, key) =>
  kind === 'aggregate' ? upTo(GROUP_SIZE).map((at) => key * GROUP_SIZE + at) : [key];

/** Bytes go in hexadecimal, since the text of a BINARY hides those that are not UTF-8. */
function shownValue({ kind, call, type }) {
  const value = kind === 'window' ? `${call} OVER (ORDER BY id DIV 2, id)` : call;
  if (kind === 'generator' || !type) return value;
  return type === 'binary' ? `hex(${value})` : `CAST(${value} AS STRING)`;
}

function queryFor(trial, keys) {
  const { kind, call } = trial;
  const key = kind === 'aggregate' ? `id DIV ${GROUP_SIZE}` : 'id';
  const grouping = kind === 'aggregate' ? ` GROUP BY ${key}` : '';
  const selected = call.startsWith('LATERAL') ? `t.* FROM edges, ${call} t` : `${shownValue(trial)} FROM edges`;
  return `SELECT concat('@', ${key}, '@'), ${selected} WHERE ${key} IN (${keys.join(', ')})${grouping}`;
}

/**
 * `attempt` runs a query. One row that raises hides the others, so the keys are halved until it stands alone.
 * The `suspects` are asked alone from the start.
 */
async function outcomesOf(attempt, trial, suspects = []) {
  const outcomes = [];
  async function settle(keys) {
    if (keys.length === 0) return;
    const { rows, condition } = await attempt(queryFor(trial, keys));
    if (!rows && keys.length > 1) {
      await settle(keys.slice(0, keys.length >> 1));
      return settle(keys.slice(keys.length >> 1));
    }
    for (const key of keys) outcomes[key] = rows ? { rows: [] } : { condition: condition ?? null };
    // Spark's rows come cut at each NUL, which is what parts them on their way here.
    for (const row of rows?.length ? rows.join('\0').split(/\0(?=@\d+@)/) : []) {
      const [, key, cells] = /^@(\d+)@\t([^]*)/.exec(row);
      outcomes[key].rows.push(cells);
    }
  }
  await settle(keysOf(trial.kind).filter((key) => !suspects.includes(key)));
  for (const key of suspects) await settle([key]);
  return outcomes;
}

const NUMBER = /-?\d+\.\d+(?:E-?\d+)?/g;

/** Math libraries and orders of summation differ in the last digits of a DOUBLE. */
function isClose(a, b) {
  const [left, right] = [a, b].map((text) => (text.match(NUMBER) ?? []).map(Number));
  const near = (x, y) => Object.is(x, y) || (x !== y && Math.abs(x - y) <= 1e-13 * Math.abs(x));
  return a.replace(NUMBER, '#') === b.replace(NUMBER, '#') && left.every((x, at) => near(x, right[at]));
}

/** Conditions are compared up to their first dot. Where Spark has named none, any diagnosis will do. */
export function agrees(spark, carbide, type) {
  if (spark.rows && carbide.rows) {
    const [a, b] = [spark, carbide].map(({ rows }) => rows.join('\n'));
    return a === b || (type.includes('double') && isClose(a, b));
  }
  if (spark.rows || carbide.rows || !carbide.condition) return false;
  const [expected, actual] = [spark, carbide].map(({ condition }) => condition?.split('.')[0]);
  const unnamed = !expected || /^(_LEGACY|INTERNAL_ERROR)/.test(expected);
  return unnamed ? !['INTERNAL_ERROR', 'NOT_IMPLEMENTED'].includes(actual) : expected === actual;
}

export const outcomeText = ({ rows, condition }) => (rows ? JSON.stringify(rows.join('\n')) : `raises ${condition}`);

const typeOfResult = (fields) =>
  fields
    .slice(1)
    .map((field) => field.type)
    .join();

export const raisingKeys = ({ outcomes = [] }) => outcomes.flatMap(({ rows }, key) => (rows ? [] : [key]));

/** The types of a call's results and its outcomes, or the condition with which it is refused. */
export async function answerOf(attempt, { kind, call }, suspects) {
  const { fields, condition = null } = await attempt(queryFor({ kind, call }, [-1]), { run: false });
  if (!fields) return { condition };
  const type = typeOfResult(fields);
  return { type, outcomes: await outcomesOf(attempt, { kind, call, type }, suspects) };
}

/** Spark plans slowly, so it evaluates a scalar call row by row from one plan. `ours` is Carbide's answer. */
export async function sparkAnswerOf(spark, { kind, call }, ours) {
  if (kind !== 'scalar') return answerOf(spark.attempt, { kind, call }, raisingKeys(ours));
  const shown = shownValue({ kind, call, type: ours.type ?? 'string' });
  const { fields, outcomes, condition = null } = await spark.eachRow(`SELECT ${shown}, ${call} FROM edges`);
  if (!fields) return { condition };
  return { type: typeOfResult(fields), outcomes: outcomes.map(({ rows, condition }) => ({ rows, condition })) };
}
