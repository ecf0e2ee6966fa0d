/** The options of `spark.read` and `df.write`. */
import { check } from './session/errors.js';

export type OptionValue = string | number | boolean | null | undefined;
export type Options = Readonly<Record<string, OptionValue>>;

export function isOptions(value: unknown): value is Options {
  return Object.prototype.toString.call(value) === '[object Object]';
}

export function setOption(options: Map<string, string>, key: string, value: OptionValue): void {
  check(typeof key === 'string', 'key', 'a string', key);
  check(Object(value) !== value, key, 'a string, a number or a boolean', value);
  if (value === null || value === undefined) options.delete(key.toLowerCase());
  else options.set(key.toLowerCase(), String(value));
}
