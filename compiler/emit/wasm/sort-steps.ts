/** A large sort as a series of steps, so that threads share it and the host gets turns. The kernels do all the work. */
import type { WasmStep } from '../../../runtime/wasm/instance.js';
import type { Ordering } from '../../ir/nodes.js';
import { intType, within } from '../../ir/types.js';
import { type Assembly, Frame, type Node } from './frame.js';
import { TABLE } from './layout.js';
import type { WasmTable } from './tables.js';

/** Room for the `Job` of either `runtime/assembly/sort-steps.ts` or `buckets.ts`. */
const JOB_BYTES = 32 + 2 * TABLE.bytes;

const BUCKET_KEYS = intType(0, 1023);

export function addSortSteps(
  assembly: Assembly,
  name: string,
  table: WasmTable,
  order: readonly Ordering[],
): WasmStep[] {
  const job = assembly.context.reserve(JOB_BYTES);
  const added = new Set<string>();

  /** Exports a function that passes the job to a kernel. */
  function wrap(kernel: string, result: 'i32' | 'none', args: (f: Frame) => Node[] = () => []): string {
    if (added.has(kernel)) return `${name}_${kernel}`;
    added.add(kernel);
    const f = new Frame(assembly);
    const call = assembly.call(kernel, result, [f.address(job), ...args(f)]);
    if (result === 'none') f.emit(call);
    return f.finish(`${name}_${kernel}`, result === 'none' ? undefined : call);
  }
  const once = (kernel: string, args?: (f: Frame) => Node[]): WasmStep => ({ call: wrap(kernel, 'none', args) });
  const shared = (kernel: string, count: string): WasmStep => ({
    rows: wrap(count, 'i32'),
    run: wrap(kernel, 'none', (f) => [f.start(), f.end()]),
    sharing: { written: [] },
  });
  const begin = (kernel: string, args: (f: Frame) => Node[]): WasmStep =>
    once(kernel, (f) => [f.address(table.header), f.i32(table.rowBytes), ...args(f)]);

  const [{ field, descending }] = order;
  const { type } = field;
  if (order.length === 1 && !descending && type.kind === 'int' && !type.nullable && within(type, BUCKET_KEYS)) {
    return [
      begin('beginBuckets', (f) => [f.i32(table.places.get(field)!.offset), f.i32(Number(type.max) + 1)]),
      shared('countBuckets', 'recordCount'),
      once('placeBuckets'),
      shared('fillBuckets', 'recordCount'),
      once('endBuckets'),
    ];
  }
  return [
    begin('beginSort', (f) => table.describeOrder(f, order)),
    { while: wrap('hasLargeRange', 'i32'), steps: [shared('fillItems', 'itemsToFill'), once('splitRange')] },
    shared('sortRanges', 'itemCount'),
    shared('gatherRecords', 'itemCount'),
    once('endSort'),
  ];
}
