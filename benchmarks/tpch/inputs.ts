import { cachedFolder } from '../common/paths.js';
import { pythonTool, run } from '../oracles/python.js';

const WRITE_QUERIES = `
import pathlib, sys, duckdb, duckdb_extension_tpch
[extension] = pathlib.Path(duckdb_extension_tpch.__file__).parent.rglob("*.duckdb_extension")
duckdb.load_extension(str(extension))
for number, text in duckdb.sql("FROM tpch_queries()").fetchall():
    pathlib.Path(sys.argv[1], f"q{number}.sql").write_text(text)
`;

export function tpchData(scale: number): Promise<string> {
  return cachedFolder(`tpch/sf${scale}`, (folder) =>
    run(pythonTool('tpchgen-cli', 'tpchgen-cli'), ['parquet', '-s', `${scale}`, '--output-dir', folder]),
  );
}

/** The 22 queries as DuckDB's extension ships them. They are valid Spark SQL too. */
export function packagedQueries(): Promise<string> {
  return cachedFolder('tpch/queries', (folder) =>
    run(pythonTool('python', 'duckdb', 'duckdb-extension-tpch'), ['-c', WRITE_QUERIES, folder]),
  );
}
