/** The types of columns, from all their cells. */
import {
  BIGINT,
  BOOLEAN,
  DATE,
  DOUBLE,
  type DataType,
  INT,
  MAX_PRECISION,
  STRING,
  TIMESTAMP,
  decimalType,
} from '../../runtime/types/data-type.js';
import type { CsvCellOptions } from '../../runtime/values/csv/options.js';
import { sharedEngine } from '../../runtime/wasm/engine.js';
import { Arena } from '../../runtime/wasm/memory.js';
import { type PlainBlock, dataBlocks } from './blocks.js';
import type { CsvFile } from './file.js';
import { type Parser, columnOf } from './parsers.js';
import type { CsvRecord } from './tokenizer.js';
import { cellText } from './vectors.js';

/** The kernel's shapes of cells, such as that of all numbers like `12.50`, are below this. */
const SHAPES = 4096;
const SPACE = 32;

export type Origin = Pick<CsvFile, 'input'>;

export interface Observer {
  /** Whether the column is text, whatever follows. */
  readonly settled: boolean;
  /** Says whether other cells of this one's shape need only be counted, through `repeat`. */
  observe(text: string, line: number, file: Origin): boolean;
  repeat?(count: number): void;
  /** If set, it is told of the first cell that has a space at an end, even when it is settled. */
  readonly padding?: { first?: string };
}

function notePadding(block: PlainBlock | CsvRecord[], place: number, padding: { first?: string }, file: Origin): void {
  let line: number | undefined;
  if (Array.isArray(block)) line = block.find(({ cells }) => /^ | $/.test(cells[place] ?? ''))?.line;
  else {
    const { data } = block.cells(place);
    const { bytes, view } = block.arena.engine;
    for (let row = 0; row < block.length && line === undefined; row++) {
      const start = view.getUint32(data + 8 * row, true);
      const end = start + view.getUint32(data + 8 * row + 4, true);
      if (end > start && (bytes[start] === SPACE || bytes[end - 1] === SPACE)) line = block.firstLine + row;
    }
  }
  if (line !== undefined) padding.first = `line ${line} of ${file.input.name}`;
}

/** `known` has a byte for each shape, which is set once the observer has learned all that it can from it. */
function observeBlock(block: PlainBlock, place: number, observer: Observer, known: number, file: CsvFile): void {
  if (observer.settled) return;
  const { engine } = block.arena;
  const { kernels } = engine;
  const cells = block.cells(place);
  for (let from = 0; !observer.settled;) {
    const row = kernels.skipKnownCells(cells.data, from, block.length, known);
    observer.repeat?.(row - from - (cells.nulls && kernels.countNulls(cells.nulls + from, row - from)));
    if (row === block.length) return;
    if (observer.observe(cellText(engine, cells, row), block.firstLine + row, file)) {
      const shape = kernels.shapeOfCell(engine.view.getBigInt64(cells.data + 8 * row, true));
      engine.bytes[known + shape] = Number(shape !== 0);
    }
    from = row + 1;
  }
}

/** Shows the cells that are not NULL to the observer of their column, and counts the records. */
export async function observeAll(
  files: readonly CsvFile[],
  observers: readonly Observer[],
  nullValue: string,
): Promise<number> {
  const request = { width: observers.length, places: [...observers.keys()], nullValue };
  const arena = new Arena(sharedEngine());
  let rows = 0;
  try {
    const known = arena.take(SHAPES * observers.length);
    arena.engine.bytes.fill(0, known, known + SHAPES * observers.length);
    for (const file of files) {
      for await (const block of dataBlocks(file, request)) {
        rows += block.length;
        observers.forEach((observer, at) => {
          if (!Array.isArray(block)) observeBlock(block, at, observer, known + SHAPES * at, file);
          else if (!observer.settled) {
            for (const { cells, line } of block) {
              const cell = cells[at] ?? nullValue;
              if (cell !== nullValue) observer.observe(cell, line, file);
            }
          }
          if (observer.padding && !observer.padding.first) notePadding(block, at, observer.padding, file);
        });
      }
    }
    return rows;
  } finally {
    arena.release();
  }
}

/** Spark's `inferSchema`: the first type that reads every cell. */
export class SparkInference implements Observer {
  private candidates: { type: DataType; parse: Parser }[];
  private digits = 0;
  private seen = false;
  /** Whether cells of one shape may mean different things. */
  private readonly looksAtAll: boolean;
  /** The first cell that is an identifier, such as `007`. */
  identifier?: string;

  constructor({ preferDate, dateFormat, timestampFormat, nanValue, positiveInf, negativeInf }: CsvCellOptions) {
    // The zone decides which instant a cell means, but not whether it means one.
    const options = { preferDate, dateFormat, timestampFormat, nanValue, positiveInf, negativeInf, timeZone: 'UTC' };
    const forms = new Map<DataType['kind'], RegExp | false>([
      ['decimal', /^[+-]?\d+$/],
      ['date', !dateFormat && /^\d{4}-\d\d-\d\d$/],
      ['timestamp', !timestampFormat && /\d[-:]/],
    ]);
    const types = [
      INT,
      BIGINT,
      decimalType(MAX_PRECISION, 0),
      DOUBLE,
      ...(preferDate ? [DATE] : []),
      TIMESTAMP,
      BOOLEAN,
    ];
    this.candidates = types.map((type) => {
      const [{ parse }, form] = [columnOf({ name: '', type, nullable: true }, options), forms.get(type.kind)];
      return { type, parse: form ? (text) => (form.test(text) ? parse(text) : null) : parse };
    });
    this.looksAtAll = (dateFormat ?? timestampFormat) !== undefined;
  }

  get settled(): boolean {
    return this.candidates.length === 0;
  }

  observe(text: string, line: number, file: Origin): boolean {
    const [first] = this.candidates;
    if (!first) return true;
    this.digits = Math.max(this.digits, text.length - Number(text[0] === '-' || text[0] === '+'));
    if (/^0\d+$/.test(text)) this.identifier ??= `'${text}' at line ${line} of ${file.input.name}`;
    // What a type reads, the wider ones after it read too, so only a failure needs a look at the others.
    if (this.seen && !this.looksAtAll && first.parse(text) !== null) return true;
    this.seen = true;
    this.candidates = this.candidates.filter(({ parse }) => parse(text) !== null);
    return !this.looksAtAll;
  }

  get type(): DataType {
    const type = this.seen ? (this.candidates.at(0)?.type ?? STRING) : STRING;
    return type.kind === 'decimal' ? decimalType(Math.min(this.digits, MAX_PRECISION), 0) : type;
  }
}
