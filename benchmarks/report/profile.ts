/** Sums up a CPU profile by function, and by the stage on whose behalf each function ran. */
import type { Profiler } from 'node:inspector';
import { basename } from 'node:path';
import { sum } from './results.js';

const MOST_LINES = 20;
const NO_STAGE = 'outside the stages: compiling, reading files, sorting, making rows';

/** What comes before the code that EXPLAIN shows, in the function that runs it. */
const LINES_BEFORE_CODE = 3;

type Frame = Profiler.ProfileNode['callFrame'];

/** A stage is a function of its own in WASM, and follows a comment in JS. */
function stageOf({ functionName, url, lineNumber }: Frame, code: readonly string[]): string | undefined {
  const isGenerated = functionName === 'run' && url === '';
  const mark = isGenerated
    ? code.slice(0, lineNumber - LINES_BEFORE_CODE).findLast((line) => /^ *\/\/ Stage \d/.test(line))
    : functionName;
  const number = /^(?:\$?stage| *\/\/ Stage )(\d+)/.exec(mark ?? '')?.[1];
  return number && `Stage ${number}`;
}

function placeOf({ functionName, url, lineNumber }: Frame): string {
  const place = url.startsWith('file:') ? ` ${basename(url)}:${lineNumber + 1}` : '';
  return `${functionName || '(anonymous)'}${place}`;
}

function ranking(title: string, microseconds: ReadonlyMap<string, number>, runs: number): string {
  const total = sum([...microseconds.values()]);
  const lines = [...microseconds]
    .filter(([, time]) => time > total / 1000)
    .sort(([, a], [, b]) => b - a)
    .slice(0, MOST_LINES)
    .map(([name, time]) => {
      const [each, share] = [time / 1000 / runs, (100 * time) / total];
      return `${each.toFixed(2).padStart(9)} ms ${share.toFixed(1).padStart(5)}%  ${name}\n`;
    });
  return `== ${title} ==\n${lines.join('')}`;
}

/** `explained` is what EXPLAIN CODEGEN gives on the JS target. */
export function summaryOf(
  { nodes, samples = [], timeDeltas = [] }: Profiler.Profile,
  runs: number,
  explained: string,
): string {
  const code = explained.split('== Generated JavaScript ==\n').at(-1)!.split('\n');
  const add = <Key>(totals: Map<Key, number>, key: Key, time: number): unknown =>
    totals.set(key, (totals.get(key) ?? 0) + time);
  const ownTimes = new Map<number, number>();
  samples.forEach((id, index) => add(ownTimes, id, timeDeltas[index]));

  const byId = new Map(nodes.map((node) => [node.id, node]));
  const [byStage, byFunction] = [new Map<string, number>(), new Map<string, number>()];
  const visit = ({ id, callFrame, children = [] }: Profiler.ProfileNode, outer: string): void => {
    if (callFrame.url.startsWith('node:inspector')) return;
    const stage = stageOf(callFrame, code) ?? outer;
    add(byStage, stage, ownTimes.get(id) ?? 0);
    add(byFunction, placeOf(callFrame), ownTimes.get(id) ?? 0);
    for (const child of children) visit(byId.get(child)!, stage);
  };
  visit(nodes[0], NO_STAGE);
  return [
    ranking(`By stage, mean of ${runs} runs`, byStage, runs),
    ranking('By function, own time', byFunction, runs),
  ].join('\n');
}
