// Runs the module that `npm run example` compiles from report.sql. The module needs no package, only rows.
import { readFileSync } from 'node:fs';
import report from '../out/report.js';

const [, ...lines] = readFileSync(new URL('shipments.csv', import.meta.url), 'utf8')
  .trim()
  .split(/\r?\n/);
const shipments = lines.map((line) => {
  const [shipment, shipped, port, cargo, tonnes, freight] = line.split(',');
  return { shipment: +shipment, shipped, port, cargo, tonnes: +tonnes, freight: freight ? +freight : null };
});

const rows = await report({ shipments });
console.table(
  rows.map((row) => ({ ...row, freight: Number(row.freight), latest: row.latest.toISOString().slice(0, 10) })),
);
