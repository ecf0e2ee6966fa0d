import type { Answer } from '../common/answers.js';

export interface Setup {
  /** A folder with a `.parquet` file or folder for each table. */
  readonly data: string;
  /** Whether each query reads the files, instead of tables loaded into the engine's memory beforehand. */
  readonly fromParquet: boolean;
  readonly threads: number;
}

export interface Engine {
  answer(sql: string): Promise<Answer>;
  /** What is timed: from the SQL text to the last row, as JavaScript values. */
  run(sql: string): Promise<unknown[]>;
  close(): Promise<void>;
}

interface EngineEntry {
  readonly parallel: boolean;
  readonly readsParquet: boolean;
  open(setup: Setup): Promise<Engine>;
}

export const ENGINES = {
  wasm: {
    parallel: true,
    readsParquet: true,
    open: async (setup) => (await import('./carbide.js')).openCarbide('wasm', setup),
  },
  js: {
    parallel: false,
    readsParquet: true,
    open: async (setup) => (await import('./carbide.js')).openCarbide('js', setup),
  },
  duckdb: {
    parallel: true,
    readsParquet: true,
    open: async (setup) => (await import('./duckdb.js')).openDuckDB(setup),
  },
  // Its Parquet reader is an extension that it would have to download.
  'duckdb-wasm': {
    parallel: false,
    readsParquet: false,
    open: async (setup) => (await import('./duckdb-wasm.js')).openDuckDBWasm(setup),
  },
} satisfies Record<string, EngineEntry>;

export type EngineName = keyof typeof ENGINES;
