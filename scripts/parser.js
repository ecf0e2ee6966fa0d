// Generates the parser from grammar/. Peggy's `parse` makes some 900 closures on each call, and V8 spends seconds and
// 80 MB each time that it optimizes that function. So it is turned into a factory, whose parsers take text after text.
import { mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import peggy from 'peggy';

const START_RULES = ['SingleStatement', 'Script', 'SingleExpression', 'SingleType', 'TableSchema', 'SingleName'];

/** Each piece of Peggy's output, and what takes its place. `begin` is in main.peggy. */
const EDITS = [
  ['function peg$parse(input, options) {', 'function peg$createParser(options, input) {'],
  [
    '  peg$result = peg$startRuleFunction();',
    `return (...args) => {
      [input, options] = args;
      peg$currPos = peg$savedPos = peg$maxFailPos = peg$silentFails = 0;
      peg$maxFailExpected = [];
      peg$posDetailsCache.length = 1;
      begin();
      peg$result = peg$startRuleFunctions[options.startRule]();`,
  ],
  ['const peg$allowedStartRules =', '}\nconst peg$allowedStartRules ='],
  ['peg$parse as parse', 'peg$createParser as createParser'],
];

function edit(code, [piece, replacement]) {
  const around = code.split(piece);
  if (around.length !== 2) throw new Error(`Peggy's output must have this once: ${piece}`);
  return around.join(replacement);
}

const sources = readdirSync('grammar')
  .filter((name) => name.endsWith('.peggy'))
  .sort((a, b) => Number(b === 'main.peggy') - Number(a === 'main.peggy') || a.localeCompare(b))
  .map((name) => ({ source: name, text: readFileSync(`grammar/${name}`, 'utf8') }));
const generated = peggy.generate(sources, { output: 'source', format: 'es', allowedStartRules: START_RULES });
mkdirSync('dist/grammar', { recursive: true });
writeFileSync('dist/grammar/parser.js', EDITS.reduce(edit, generated));
