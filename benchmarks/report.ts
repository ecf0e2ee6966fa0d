import type { EngineName } from './engines/engine.js';
import type { Timing } from './engines/process.js';

/** For each query, the timing of each engine. */
export type Timings = Record<string, Record<string, Timing>>;

export function geometricMeans(engines: readonly EngineName[], timings: Timings): Record<string, number> {
  const rows = Object.values(timings);
  const mean = (engine: string): number =>
    Math.exp(rows.reduce((sum, row) => sum + Math.log(row[engine].median), 0) / rows.length);
  return Object.fromEntries(engines.map((engine) => [engine, mean(engine)]));
}

/** A Markdown table of the median times, and of each Carbide target's time as a fraction of each peer's. */
export function timingTable(engines: readonly EngineName[], timings: Timings): string {
  const peers = engines.filter((name) => name.startsWith('duckdb'));
  const pairs = engines.filter((name) => !peers.includes(name)).flatMap((ours) => peers.map((peer) => [ours, peer]));
  const line = (label: string, time: (engine: string) => number): string[] => [
    label,
    ...engines.map((engine) => time(engine).toFixed(1)),
    ...pairs.map(([ours, peer]) => (time(ours) / time(peer)).toFixed(2)),
  ];
  const means = geometricMeans(engines, timings);
  const header = ['query', ...engines.map((engine) => `${engine} ms`), ...pairs.map((pair) => pair.join(' / '))];
  const body = [
    ...Object.entries(timings).map(([query, row]) => line(query, (engine) => row[engine].median)),
    line('geometric mean', (engine) => means[engine]),
  ];
  const widths = header.map((_, i) => Math.max(...[header, ...body].map((cells) => cells[i].length)));
  const rule = widths.map((width) => ':'.padStart(width, '-'));
  return [header, rule, ...body]
    .map((cells) => `| ${cells.map((cell, i) => cell.padStart(widths[i])).join(' | ')} |`)
    .join('\n');
}
