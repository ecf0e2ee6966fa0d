import { inspect } from 'node:util';

/** Imports what `compile` gave, with no file on disk. */
export async function importModule({ code, wasm }) {
  const module = await import(`data:text/javascript;base64,${Buffer.from(code).toString('base64')}`);
  if (wasm) await module.init(wasm);
  return module;
}

/** A value with each decimal as its text, since every module has a class of its own for them. */
export function plain(value) {
  if (Array.isArray(value)) return value.map(plain);
  if (value instanceof Map) return new Map(plain([...value]));
  if (value === null || typeof value !== 'object' || value instanceof Date || ArrayBuffer.isView(value)) return value;
  return typeof value.unscaled === 'bigint' ? String(value) : Object.fromEntries(plain(Object.entries(value)));
}

const WHOLE = { depth: null, maxArrayLength: null, maxStringLength: null, breakLength: Infinity };

export const rowText = (row) => inspect(plain(row), WHOLE);
