import type { Settings } from '../../compiler/settings.js';
import { SparkError } from '../../runtime/errors.js';
import { isTimeZone } from '../../runtime/values/zones.js';
import { coresAvailable } from '../../runtime/wasm/engine.js';
import { check } from './errors.js';
import { warningFor } from './unheeded.js';

interface Known {
  readonly fallback?: () => string;
  readonly expected: string;
  /** The value in its standard spelling, or nothing if it is not valid. */
  readonly read: (text: string) => string | undefined;
  readonly subclass: string;
  /** For a value that is valid and has no effect. */
  readonly warning?: (value: string) => string | undefined;
}

function oneOf(fallback: string, ...others: string[]): Known {
  const choices = [fallback, ...others];
  return {
    fallback: () => fallback,
    expected: `one of ${choices.join(', ')}`,
    read: (text) => choices.find((choice) => choice.toLowerCase() === text.trim().toLowerCase()),
    subclass: 'OUT_OF_RANGE_OF_OPTIONS',
  };
}

const flag = (on: boolean): Known => ({ ...oneOf(`${on}`, `${!on}`), subclass: 'TYPE_MISMATCH' });

function matching(pattern: RegExp, expected: string, fallback?: string): Known {
  const read = (text: string): string | undefined => (pattern.test(text.trim()) ? text.trim() : undefined);
  return { fallback: fallback === undefined ? undefined : () => fallback, expected, read, subclass: 'TYPE_MISMATCH' };
}

const integer = (fallback: number): Known => matching(/^-?\d+$/, 'an integer', `${fallback}`);

const TIME_ZONE = 'spark.sql.session.timeZone';
let hostZone: string | undefined;

const KNOWN = new Map<string, Known>(
  Object.entries({
    'carbide.target': oneOf('auto', 'js', 'wasm'),
    'carbide.bigint': flag(false),
    'carbide.threads': { ...matching(/^[1-9]\d*$/, 'a positive integer'), fallback: () => String(coresAvailable()) },
    'carbide.memoryLimit': {
      ...matching(/^\d*[1-9]\d*(?:[kmgt]b?|b)?$/i, 'a size such as 512m or 2g'),
      warning: () => 'has no effect yet: memory is not limited',
    },
    [TIME_ZONE]: {
      fallback: () => (hostZone ??= Intl.DateTimeFormat().resolvedOptions().timeZone ?? 'UTC'),
      expected: "a region such as 'Europe/Paris' or an offset such as '+01:00'",
      read: (text: string) => (isTimeZone(text) ? text : undefined),
      subclass: 'TIME_ZONE',
    },
    'spark.sql.adaptive.advisoryPartitionSizeInBytes': matching(/^\d+(?:[kmgt]b?|b)?$/i, 'a size such as 64m', '64m'),
    'spark.sql.adaptive.enabled': flag(true),
    'spark.sql.autoBroadcastJoinThreshold': matching(/^-?\d+(?:[kmgt]b?|b)?$/i, 'a size such as 10m, or -1', '1g'),
    'spark.sql.cbo.enabled': flag(true),
    'spark.sql.cbo.joinReorder.dp.threshold': integer(9),
    'spark.sql.cbo.joinReorder.enabled': flag(true),
    'spark.sql.join.preferSortMergeJoin': flag(true),
    'spark.sql.ansi.enabled': flag(true),
    'spark.sql.ansi.doubleQuotedIdentifiers': flag(false),
    'spark.sql.caseSensitive': flag(false),
    'spark.sql.cteRecursionLevelLimit': integer(100),
    'spark.sql.cteRecursionRowLimit': integer(1_000_000),
    'spark.sql.decimalOperations.allowPrecisionLoss': flag(true),
    'spark.sql.groupByAliases': flag(true),
    'spark.sql.groupByOrdinal': flag(true),
    'spark.sql.legacy.interval.enabled': flag(false),
    'spark.sql.mapKeyDedupPolicy': oneOf('EXCEPTION', 'LAST_WIN'),
    'spark.sql.orderByOrdinal': flag(true),
    'spark.sql.parser.escapedStringLiterals': flag(false),
    'spark.sql.shuffle.partitions': integer(200),
    'spark.sql.sources.default': matching(/./, "a format's name", 'parquet'),
    'spark.sql.sources.partitionColumnTypeInference.enabled': flag(true),
    'spark.sql.statistics.histogram.enabled': flag(false),
    'spark.sql.statistics.histogram.numBins': matching(/^(?:[2-9]|[1-9]\d{1,3})$/, 'a number from 2 to 9999', '254'),
    'spark.sql.timestampType': oneOf('TIMESTAMP_LTZ', 'TIMESTAMP_NTZ'),
  }),
);

function validated(key: string, value: unknown): string {
  check(typeof key === 'string', 'key', 'a string', key);
  check(['string', 'number', 'boolean'].includes(typeof value), key, 'a string, a number or a boolean', value);
  const known = KNOWN.get(key);
  if (!known && /^carbide\./i.test(key)) {
    const ours = [...KNOWN.keys()].filter((each) => each.startsWith('carbide.'));
    throw new SparkError('SQL_CONF_NOT_FOUND', '42K0I', `There is no setting ${key}. Carbide has ${ours.join(', ')}.`);
  }
  const text = known ? known.read(String(value)) : String(value);
  if (text === undefined) {
    throw new SparkError(
      `INVALID_CONF_VALUE.${known!.subclass}`,
      '22022',
      `${key} must be ${known!.expected}, but it is '${String(value)}'.`,
    );
  }
  const warning = known ? known.warning?.(text) : warningFor(key, text);
  if (warning) console.warn(`Warning: ${key}=${text} ${warning}.`);
  return text;
}

function settingsOf(values: ReadonlyMap<string, string>): Settings {
  const get = (key: string): string | undefined => values.get(key) ?? KNOWN.get(key)?.fallback?.();
  return {
    ansi: get('spark.sql.ansi.enabled') === 'true',
    caseSensitive: get('spark.sql.caseSensitive') === 'true',
    // Asking the host for its zone loads its locale data, which most queries never need.
    get timeZone(): string {
      return get(TIME_ZONE)!;
    },
    key: JSON.stringify([...values]),
    get,
  };
}

/** What a query means is fixed when it is made, but how it runs follows the `carbide.*` settings of each action. */
export function settingsForRun(made: Settings, now: Settings): Settings {
  if (made === now) return made;
  return { ...made, key: made.key + now.key, get: (key) => (key.startsWith('carbide.') ? now : made).get(key) };
}

/** A session's settings. A change takes effect at once, and work that was asked for earlier keeps what it had. */
export class Configuration {
  readonly #initial: ReadonlyMap<string, string>;
  given: ReadonlyMap<string, string>;
  settings: Settings;

  constructor(initial: ReadonlyMap<string, unknown> | Configuration) {
    this.#initial =
      initial instanceof Configuration
        ? initial.#initial
        : new Map([...initial].map(([key, value]) => [key, validated(key, value)]));
    this.given = this.#initial;
    this.settings = settingsOf(this.given);
  }

  #replace(values: ReadonlyMap<string, string>): void {
    this.given = values;
    this.settings = settingsOf(values);
  }

  require(key: string): string {
    const value = this.settings.get(key);
    if (value === undefined) throw new SparkError('SQL_CONF_NOT_FOUND', '42K0I', `The setting ${key} has no value.`);
    return value;
  }

  set(key: string, value: unknown): void {
    this.#replace(new Map(this.given).set(key, validated(key, value)));
  }

  unset(key: string): void {
    this.#replace(new Map([...this.given].filter(([other]) => other !== key)));
  }

  /** Goes back to what the builder gave, for one key or for all. */
  reset(key?: string): void {
    if (key === undefined) this.#replace(this.#initial);
    else if (this.#initial.has(key)) this.#replace(new Map(this.given).set(key, this.#initial.get(key)!));
    else this.unset(key);
  }
}
