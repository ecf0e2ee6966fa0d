// Builds dist/: the parser, the WebAssembly runtime, the runtime's text, the TypeScript source and its bundle.
// Name steps to run only those. The benchmarks are built only when named.
import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);
const run = (script, ...args) =>
  execFileSync(process.execPath, [require.resolve(script), ...args], { stdio: 'inherit' });

const steps = {
  grammar() {
    const sources = readdirSync('grammar')
      .filter((name) => name.endsWith('.peggy'))
      .sort((a, b) => Number(b === 'main.peggy') - Number(a === 'main.peggy') || a.localeCompare(b))
      .map((name) => ({ source: name, text: readFileSync(`grammar/${name}`, 'utf8') }));
    const allowedStartRules = [
      'SingleStatement',
      'Script',
      'SingleExpression',
      'SingleType',
      'TableSchema',
      'SingleName',
    ];
    const parser = require('peggy').generate(sources, { output: 'source', format: 'es', allowedStartRules });
    mkdirSync('dist/grammar', { recursive: true });
    writeFileSync('dist/grammar/parser.js', parser);
  },

  // The binary ships inside a module, so that loading it needs neither a file system nor a bundler plugin.
  assembly() {
    const exported = Object.entries({ single: 'RUNTIME_BASE64', shared: 'SHARED_RUNTIME_BASE64' }).map(
      ([target, name]) => {
        run('assemblyscript/bin/asc.js', '--config', 'asconfig.json', '--target', target);
        const binary = `dist/runtime/wasm/${target}.wasm`;
        const base64 = readFileSync(binary, 'base64');
        rmSync(binary);
        return `export const ${name} = '${base64}';\n`;
      },
    );
    writeFileSync('dist/runtime/wasm/binary.js', exported.join(''));
  },

  catalog() {
    run('./runtime-catalog.js');
  },

  typescript() {
    run('typescript/bin/tsc');
    run('./function-types.js');
  },

  bundle() {
    run('./bundle.js');
  },

  benchmarks() {
    run('typescript/bin/tsc', '--project', 'benchmarks');
  },
};

const named = process.argv.slice(2);
for (const name of named.length > 0 ? named : ['grammar', 'assembly', 'catalog', 'typescript', 'bundle']) steps[name]();
