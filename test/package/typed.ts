// A user's program, which scripts/check-package compiles against the installed package's types.
import { type Row, SparkError, SparkSession, Window, compile, functions as F } from 'carbide-sql';
import * as plugins from 'carbide-sql/plugin';

const spark = SparkSession.builder().config('carbide.target', 'wasm').getOrCreate();
const ranked = spark.range(10).withColumn('place', F.rank().over(Window.orderBy(F.desc('id'))));

export const rows: Row[] = await ranked.select(F.transform(F.array('id'), (id) => id.plus(1))).collect();
export const arrowRows: number = (await ranked.toArrow()).numRows;
export const code: string = (await compile('SELECT 1', { target: 'js' })).code;
export const plugin = plugins.vite({ types: true });
export const conditionOf = (error: unknown): string => (error instanceof SparkError ? error.condition : '');

// @ts-expect-error There is no such function.
F.nothing();
// @ts-expect-error There is no such join.
ranked.join(ranked, 'id', 'sideways');
