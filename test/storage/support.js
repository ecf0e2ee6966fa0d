import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isVector } from '../../dist/runtime/columns/batch.js';
import { toValues } from '../../dist/runtime/columns/convert.js';
import { catalogString } from '../../dist/runtime/types/data-type.js';
import { sharedEngine } from '../../dist/runtime/wasm/engine.js';
import { openFiles } from '../../dist/storage/index.js';

export { parseSchema as schema } from '../../dist/compiler/parser/parse.js';

export const settings = { ansi: true, caseSensitive: false, timeZone: 'UTC', get: () => undefined };

export const bytesInUse = () => sharedEngine().kernels.bytesInUse();

export const typesOf = (source) => source.fields.map(({ name, type }) => `${name} ${catalogString(type)}`).join(', ');

export function open(format, path, options = {}, fields = undefined) {
  const entries = Object.entries(options).map(([key, value]) => [key.toLowerCase(), String(value)]);
  return openFiles(format, [path].flat(), new Map(entries), fields, settings);
}

/** The rows of a source, as the engine's own values. */
export async function rowsOf(source, columns = source.fields.map((_, at) => at)) {
  const rows = [];
  for await (const batch of source.scan(columns)) {
    const values = batch.columns.map((column, at) =>
      isVector(column) ? toValues(sharedEngine(), column, batch.length, source.fields[columns[at]].type) : column,
    );
    for (let row = 0; row < batch.length; row++) rows.push(values.map((column) => column[row]));
  }
  return rows;
}

/** A folder that lasts as long as the test. */
export function scratchFolder(t) {
  const folder = mkdtempSync(join(tmpdir(), 'carbide-'));
  t.teardown(() => rmSync(folder, { recursive: true }));
  return folder;
}

export function scratchFile(t, name, content) {
  const path = join(scratchFolder(t), name);
  writeFileSync(path, content);
  return path;
}

/** Gives whole numbers below a limit, the same ones for the same seed. */
export function seeded(seed) {
  return (limit) => Math.floor(((seed = (seed * 48271) % 2147483647) / 2147483647) * limit);
}
