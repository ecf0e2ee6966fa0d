// Other values for the queries' substitution parameters, by the rules of clause 2.4 of the TPC-H specification.
import type { Query } from '../common/queries.js';
import type { Engine } from '../engines/engine.js';

const DOMAINS = {
  nation: "SELECT n_name || ':' || r_name FROM nation JOIN region ON n_regionkey = r_regionkey",
  segment: 'SELECT c_mktsegment FROM customer',
  type: 'SELECT p_type FROM part',
  brand: 'SELECT p_brand FROM part',
  container: 'SELECT p_container FROM part',
  color: "SELECT split_part(p_name, ' ', 1) FROM part",
  mode: 'SELECT l_shipmode FROM lineitem',
};

type Domains = Record<keyof typeof DOMAINS, readonly string[]>;

class Dice {
  constructor(
    private state: number,
    private readonly domains: Domains,
  ) {}

  between(low: number, high: number): number {
    this.state = (Math.imul(this.state, 1664525) + 1013904223) >>> 0;
    return low + Math.floor((this.state / 2 ** 32) * (high - low + 1));
  }

  distinct(count: number, low: number, high: number): number[] {
    const values = new Set<number>();
    while (values.size < count) values.add(this.between(low, high));
    return [...values];
  }

  oneOf(...values: string[]): string {
    return values[this.between(0, values.length - 1)];
  }

  pick(domain: keyof Domains): string {
    return this.oneOf(...this.domains[domain]);
  }

  pickTwo(domain: keyof Domains): string[] {
    return this.distinct(2, 0, this.domains[domain].length - 1).map((i) => this.domains[domain][i]);
  }
}

/** From the text of a validation value to its replacement. */
type Substitutions = Record<string, string | number>;

const nation = (pair: string): string => pair.split(':')[0];
const region = (pair: string): string => pair.split(':')[1];
const day = (year: number, month: number, date = 1): string =>
  new Date(Date.UTC(year, month - 1, date)).toISOString().slice(0, 10);
const zip = (from: readonly (string | number)[], to: readonly (string | number)[]): Substitutions =>
  Object.fromEntries(from.map((value, i) => [value, to[i]]));

/** Query texts either add an interval to the start of a period or spell out its end, so both dates move. */
function period(year: number, month: number, length: number, monthsAfter1992: number): Substitutions {
  const start = 1 + monthsAfter1992;
  return { [day(year, month)]: day(1992, start), [day(year, month + length)]: day(1992, start + length) };
}

const anyYear = (dice: Dice): Substitutions => period(1994, 1, 12, 12 * dice.between(1, 5));

const RULES: Record<string, (dice: Dice) => Substitutions> = {
  q1(dice) {
    const delta = dice.between(60, 120);
    return { 90: delta, '1998-09-02': day(1998, 12, 1 - delta) };
  },
  q2: (dice) => ({
    15: dice.between(1, 50),
    BRASS: dice.pick('type').split(' ')[2],
    EUROPE: region(dice.pick('nation')),
  }),
  q3: (dice) => ({ BUILDING: dice.pick('segment'), '1995-03-15': day(1995, 3, dice.between(1, 31)) }),
  q4: (dice) => period(1993, 7, 3, dice.between(12, 69)),
  q5: (dice) => ({ ASIA: region(dice.pick('nation')), ...anyYear(dice) }),
  q6(dice) {
    const discount = dice.between(2, 9);
    const bounds = [discount - 1, discount, discount + 1].map((cents) => (cents / 100).toFixed(2));
    return { ...anyYear(dice), ...zip(['0.05', '.06', '0.07'], bounds), '0.06': bounds[1], 24: dice.between(24, 25) };
  },
  q7: (dice) => zip(['FRANCE', 'GERMANY'], dice.pickTwo('nation').map(nation)),
  q8(dice) {
    const pair = dice.pick('nation');
    return { BRAZIL: nation(pair), AMERICA: region(pair), 'ECONOMY ANODIZED STEEL': dice.pick('type') };
  },
  q9: (dice) => ({ green: dice.pick('color') }),
  q10: (dice) => period(1993, 10, 3, dice.between(13, 36)),
  q11: (dice) => ({ GERMANY: nation(dice.pick('nation')) }),
  q12: (dice) => ({ ...zip(['MAIL', 'SHIP'], dice.pickTwo('mode')), ...anyYear(dice) }),
  q13: (dice) => ({
    special: dice.oneOf('special', 'pending', 'unusual', 'express'),
    requests: dice.oneOf('packages', 'requests', 'accounts', 'deposits'),
  }),
  q14: (dice) => period(1995, 9, 1, dice.between(12, 71)),
  q15: (dice) => period(1996, 1, 3, dice.between(12, 69)),
  q16: (dice) => ({
    'Brand#45': dice.pick('brand'),
    'MEDIUM POLISHED': dice.pick('type').split(' ', 2).join(' '),
    ...zip([49, 14, 23, 45, 19, 3, 36, 9], dice.distinct(8, 1, 50)),
  }),
  q17: (dice) => ({ 'Brand#23': dice.pick('brand'), 'MED BOX': dice.pick('container') }),
  q18: (dice) => ({ 300: dice.between(312, 315) }),
  q19(dice) {
    const quantity = (from: number, to: number): Substitutions => ({
      [`>= ${from}`]: `>= ${to}`,
      [`<= ${from}`]: `<= ${to}`,
    });
    return {
      ...zip(['Brand#12', 'Brand#23', 'Brand#34'], [dice.pick('brand'), dice.pick('brand'), dice.pick('brand')]),
      ...quantity(1, dice.between(1, 10)),
      ...quantity(10, dice.between(10, 20)),
      ...quantity(20, dice.between(20, 30)),
    };
  },
  q20: (dice) => ({ forest: dice.pick('color'), CANADA: nation(dice.pick('nation')), ...anyYear(dice) }),
  q21: (dice) => ({ 'SAUDI ARABIA': nation(dice.pick('nation')) }),
  q22: (dice) => zip([13, 31, 23, 29, 30, 18, 17], dice.distinct(7, 10, 34)),
};

/** The queries again for each of `rounds` seeds from `firstSeed` on. A variant depends only on its query and seed. */
export async function variants(
  duckdb: Engine,
  queries: readonly Query[],
  firstSeed: number,
  rounds: number,
): Promise<Query[]> {
  const domains = await readDomains(duckdb);
  return Array.from({ length: rounds }, (_, round) => firstSeed + round).flatMap((seed) =>
    queries.map(({ name, sql }) => {
      if (!Object.hasOwn(RULES, name)) throw new Error(`${name} is not the name of a TPC-H query.`);
      const dice = new Dice(Math.imul(seed * 23 + Number(name.slice(1)), 0x9e3779b1), domains);
      return { name: `${name} with seed ${seed}`, sql: substitute(name, sql, RULES[name](dice)) };
    }),
  );
}

async function readDomains(duckdb: Engine): Promise<Domains> {
  const entries = [];
  for (const [name, sql] of Object.entries(DOMAINS)) {
    entries.push([name, (await duckdb.answer(`SELECT DISTINCT * FROM (${sql}) ORDER BY 1`)).rows]);
  }
  return Object.fromEntries(entries) as Domains;
}

function substitute(name: string, sql: string, substitutions: Substitutions): string {
  const values = Object.keys(substitutions).map((text) => text.replaceAll('.', '\\.'));
  const pattern = new RegExp(`(?<![\\w.#])(?:${values.join('|')})(?![\\w.])`, 'g');
  if (sql.search(pattern) < 0) throw new Error(`${name} does not hold the specification's validation values.`);
  return sql.replace(pattern, (text) => String(substitutions[text]));
}
