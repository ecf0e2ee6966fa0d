/** Small queries that each run once. They differ in structure, so no engine can reuse a plan or its code. */
import type { Query } from '../common/queries.js';
import { checkedRun, withContestants } from '../timing/queries.js';
import { timingOf } from '../timing/sample.js';
import type { Suite } from './suite.js';

const NAME = 'join and aggregate';
const [WARMING, TIMED] = [200, 200];

const CHOICES = [
  ['id1', 'id2', 'id4', 'id5', 'v2'],
  ['sum(v1 * w)', 'avg(v3)', 'min(v3 + w)', 'max(w - v2)', 'sum(v3)', 'avg(w)', 'max(id3)'],
  ['v3 >', 'v3 <', 'w >', 'id6 + w >=', 'v1 * v2 <>', 'v3 * v1 >', 'w - v2 >', 'v1 + v3 <=', 'id6 <'],
  ['JOIN', 'LEFT JOIN'],
];

/** The lists' lengths share no factor, so no combination comes twice. */
export const unseenQueries: Query[] = Array.from({ length: WARMING + TIMED }, (_, index) => {
  const [key, aggregate, comparison, join] = CHOICES.map((choices) => choices[index % choices.length]);
  return {
    name: `query ${index + 1}`,
    sql: `SELECT ${key}, count(*) AS n, ${aggregate} AS a FROM facts f ${join} large l ON f.id7 = l.id7
      WHERE ${comparison} ${20 + (index % 61)} GROUP BY ${key}`,
  };
});

export const measureUnseen: Suite['measure'] = async (all, work, terms) => {
  await withContestants(all, work, terms, async (contestants) => {
    for (const contestant of contestants) {
      const times: number[] = [];
      for (const { name, sql } of work.cases)
        times.push((await contestant.process.call('time', { name, sql }, 1, terms.clock)).median);
      // A query is unseen only once, so its answer is checked afterwards.
      let isRight = true;
      for (const item of work.cases) isRight &&= (await checkedRun(contestant, item, terms)) !== undefined;
      if (isRight) contestant.series.times[NAME] = { first: times[0], ...timingOf(times.slice(WARMING)) };
    }
  });
  return [NAME];
};
