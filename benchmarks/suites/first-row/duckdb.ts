import { DuckDBInstance } from '@duckdb/node-api';

const [path, sql] = process.argv.slice(2);
const connection = await (await DuckDBInstance.create()).connect();
const result = await connection.runAndReadAll(`WITH orders AS (FROM read_csv($path)) ${sql}`, { path });
const [row] = result.getRowObjects();
console.log(`${Object.values(row).join('\t')}\n${JSON.stringify(process.cpuUsage())}`);
