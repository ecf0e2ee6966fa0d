import { installPeer } from '../common/peers.js';
import type { Engine, Setup } from './engine.js';

export type Ability = 'use several threads' | 'read Parquet' | 'limit its memory' | 'be timed by CPU';

export interface EngineEntry {
  /** Whether this is Carbide, and not a peer. */
  readonly ours?: boolean;
  readonly cannot?: readonly Ability[];
  install?(): Promise<unknown>;
  open(setup: Setup): Promise<Engine>;
}

const carbide = (target: 'wasm' | 'js' | 'auto'): EngineEntry => ({
  ours: true,
  open: async (setup) => (await import('./carbide.js')).openCarbide(target, setup),
});

const entries = {
  wasm: carbide('wasm'),
  js: { ...carbide('js'), cannot: ['use several threads'] },
  auto: carbide('auto'),
  duckdb: { open: async (setup) => (await import('./duckdb.js')).openDuckDB(setup) },
  // Its Parquet reader is an extension that it would have to download.
  'duckdb-wasm': {
    cannot: ['use several threads', 'read Parquet', 'limit its memory'],
    open: async (setup) => (await import('./duckdb-wasm.js')).openDuckDBWasm(setup),
  },
  polars: {
    cannot: ['limit its memory'],
    install: () => installPeer('nodejs-polars'),
    open: async (setup) => (await import('./polars.js')).openPolars(setup),
  },
  arquero: {
    cannot: ['use several threads', 'read Parquet', 'limit its memory'],
    install: () => installPeer('arquero'),
    open: async (setup) => (await import('./arquero.js')).openArquero(setup),
  },
  spark: {
    cannot: ['limit its memory', 'be timed by CPU'],
    open: async (setup) => (await import('./spark.js')).openSpark(setup),
  },
} satisfies Record<string, EngineEntry>;

export type EngineName = keyof typeof entries;
export const ENGINES: Readonly<Record<EngineName, EngineEntry>> = entries;
