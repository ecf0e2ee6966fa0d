/** A dot plot in SVG: a line for each query and a dot for each engine, on a logarithmic scale. */
import { geometricMean, type Results, type Series } from './results.js';

/** Okabe and Ito's colours, which colour-blind readers can tell apart. */
const COLOURS = ['#0072b2', '#e69f00', '#009e73', '#cc79a7', '#56b4e9', '#d55e00', '#000000', '#f0e442'];
const [WIDTH, LEFT, RIGHT, TOP, LINE] = [860, 190, 830, 100, 20];

const text = (x: number, y: number, content: string, attributes = ''): string =>
  `<text x="${x}" y="${y}" ${attributes}>${content.replaceAll('&', '&amp;').replaceAll('<', '&lt;')}</text>`;

const dot = (x: number, y: number, index: number): string =>
  `<circle cx="${x}" cy="${y}" r="5" fill="${COLOURS[index % COLOURS.length]}" fill-opacity="0.85"/>`;

/** Steps of 1, 2 and 5 that enclose the values. */
function ticksAround(values: readonly number[]): number[] {
  const steps = Array.from({ length: 36 }, (_, i) => Number(`${[1, 2, 5][i % 3]}e${Math.floor(i / 3) - 4}`));
  const first = steps.findLastIndex((step) => step <= Math.min(...values));
  return steps.slice(Math.max(0, first), steps.findIndex((step) => step > Math.max(...values)) + 1);
}

export function chartOf({ title, machine, unit, queries, series }: Results): string {
  const lines = queries.map((name) => ({ name, values: series.map(({ times }) => times[name]?.median) }));
  const shared = queries.filter((name) => series.every(({ times }) => times[name]));
  const mean = ({ times }: Series): number => geometricMean(shared.map((name) => times[name].median));
  if (shared.length > 1) lines.push({ name: `geometric mean of ${shared.length}`, values: series.map(mean) });

  const ticks = ticksAround(lines.flatMap(({ values }) => values.filter((value) => value > 0)));
  const span = Math.log(ticks.at(-1)! / ticks[0]);
  const xOf = (value: number): number => Math.round(LEFT + ((RIGHT - LEFT) * Math.log(value / ticks[0])) / span);
  const bottom = TOP + LINE * lines.length;
  const legendStep = Math.min(130, (RIGHT - LEFT) / series.length);
  const height = bottom + 50;
  const size = `width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}"`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} font-family="sans-serif" font-size="12" fill="#222">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(16, 26, title, 'font-size="15" font-weight="bold"'),
    text(16, 46, machine, 'fill="#666"'),
    ...series.flatMap(({ label }, i) => [
      dot(LEFT + legendStep * i, 76, i),
      text(LEFT + legendStep * i + 10, 80, label),
    ]),
    ...ticks.flatMap((tick) => [
      `<path d="M${xOf(tick)} ${TOP}V${bottom}" stroke="#ddd"/>`,
      text(xOf(tick), bottom + 16, `${tick}`, 'text-anchor="middle"'),
    ]),
    text((LEFT + RIGHT) / 2, bottom + 38, `${unit}; further left is faster`, 'text-anchor="middle" fill="#666"'),
    ...lines.flatMap(({ name, values }, row) => {
      const y = TOP + LINE * (row + 0.5);
      return [
        `<path d="M${LEFT} ${y}H${RIGHT}" stroke="#eee"/>`,
        text(LEFT - 12, y + 4, name, `text-anchor="end"${row === queries.length ? ' font-weight="bold"' : ''}`),
        ...values.flatMap((value, i) => (value > 0 ? dot(xOf(value), y, i) : [])),
      ];
    }),
    '</svg>\n',
  ].join('\n');
}
