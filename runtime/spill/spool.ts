/** The host's half of a spool: an external merge sort. Generated code calls the functions at the end. */
import { sharedEngine } from '../wasm/engine.js';
import { Arena } from '../wasm/memory.js';
import { SpillFile } from './file.js';
import { RUN_CURSOR, RunMerge, type SortedRun } from './merge.js';

export interface SpoolLayout {
  readonly recordBytes: number;
  /** Two words for each key, as `sortTable` takes them. */
  readonly keys: readonly number[];
  /** The offset in a record of each view. */
  readonly views: readonly number[];
  /** The bytes of rows that are in memory at a time. */
  readonly budget: number;
  readonly folder?: string;
}

/** So many runs of one size become one run, which bounds the blocks that reading takes. */
const RUNS_MERGED_AT_ONCE = 128;
const SMALLEST_BLOCK = 1024;

class Spool {
  private readonly engine = sharedEngine();
  private readonly memory = new Arena(this.engine);
  private readonly keys: number;
  private readonly described: number;
  private readonly packer = this.memory.take(RUN_CURSOR.bytes);
  private readonly blockBytes: number;
  private readonly runs: (SortedRun & { readonly merges: number })[] = [];
  private file?: SpillFile;
  private merge?: RunMerge;

  constructor(
    private readonly table: number,
    private readonly arena: number,
    private readonly layout: SpoolLayout,
  ) {
    const { recordBytes, keys, views, budget } = layout;
    const extent = (words: readonly number[]): number[] => {
      const start = this.memory.take(4 * words.length);
      words.forEach((word, index) => this.engine.view.setUint32(start + 4 * index, word, true));
      return [start, start + 4 * words.length];
    };
    const keyExtent = extent(keys);
    [this.keys] = keyExtent;
    [this.described] = extent([table, arena, recordBytes, ...keyExtent, ...extent(views)]);
    this.blockBytes = Math.max(SMALLEST_BLOCK, Math.ceil(budget / 64));
  }

  private word(address: number): number {
    return this.engine.view.getUint32(address, true);
  }

  private get isEmpty(): boolean {
    return this.word(this.table) === this.word(this.table + 4);
  }

  private empty(): void {
    this.engine.view.setUint32(this.table + 4, this.word(this.table), true);
    this.engine.kernels.emptyArena(this.arena);
  }

  /** Moves the table's rows to the end of the file. */
  private write(file: SpillFile): void {
    const { engine, packer, described } = this;
    for (let record = this.word(this.table); record < this.word(this.table + 4);) {
      const bytes = Math.max(4 * this.blockBytes, engine.kernels.packedBytes(described, record) >>> 0);
      const block = engine.allocate(bytes);
      try {
        engine.view.setUint32(packer + RUN_CURSOR.at, block, true);
        engine.view.setUint32(packer + RUN_CURSOR.end, block + bytes, true);
        engine.view.setUint32(packer + RUN_CURSOR.next, record, true);
        engine.kernels.packRecords(described, packer);
        file.append(engine.bytes.subarray(block, this.word(packer + RUN_CURSOR.at)));
        record = this.word(packer + RUN_CURSOR.next);
      } finally {
        engine.release(block);
      }
    }
    this.empty();
  }

  private startMerging(runs: readonly SortedRun[]): RunMerge {
    this.merge?.release();
    return (this.merge = new RunMerge(this.engine, this.described, this.file!, runs, this.blockBytes));
  }

  spill(): void {
    const { runs, layout } = this;
    if (this.isEmpty) return;
    const file = (this.file ??= new SpillFile(layout.folder));
    let start = file.size;
    this.engine.kernels.sortTable(this.table, layout.recordBytes, this.keys, layout.keys.length / 2, -1);
    this.write(file);
    runs.push({ start, end: file.size, merges: 0 });
    for (let merges = 0; runs.at(-RUNS_MERGED_AT_ONCE)?.merges === merges; merges++) {
      const merge = this.startMerging(runs.splice(-RUNS_MERGED_AT_ONCE));
      for (start = file.size; merge.fill(layout.budget, -1), !this.isEmpty;) this.write(file);
      runs.push({ start, end: file.size, merges: merges + 1 });
    }
  }

  rewind(): void {
    this.spill();
    this.engine.kernels.clearTable(this.table);
    this.merge?.release();
    this.merge = undefined;
  }

  refill(bound: number): void {
    this.empty();
    if (this.file) (this.merge ?? this.startMerging(this.runs)).fill(this.layout.budget, bound);
  }

  release(): void {
    this.merge?.release();
    this.memory.release();
    this.file?.close();
  }
}

/** By the address of their table. */
const openSpools = new Map<number, Spool>();

export function openSpool(table: number, arena: number, layout: SpoolLayout): boolean {
  return openSpools.set(table, new Spool(table >>> 0, arena >>> 0, layout)).has(table);
}

export function useSpool(table: number, action: 'spill' | 'rewind' | 'refill', bound: number): boolean {
  openSpools.get(table)![action](bound);
  return true;
}

export function closeSpool(table: number): boolean {
  openSpools.get(table)?.release();
  return openSpools.delete(table);
}
