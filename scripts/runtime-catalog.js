// Writes the text of each declaration in runtime/, and the names that it uses, for standalone modules to pick from.
// Doing this ahead of time lets the compiler run where there are no files, and keeps bundlers from changing the text.
import { mkdirSync, readFileSync, readdirSync, writeFileSync } from 'node:fs';
import { ts } from 'ts-morph';

const compilerOptions = {
  target: ts.ScriptTarget.ES2023,
  module: ts.ModuleKind.ES2022,
  newLine: ts.NewLineKind.LineFeed,
  verbatimModuleSyntax: true,
  removeComments: true,
  useDefineForClassFields: false,
};

function declaredNames(node) {
  if (ts.isIdentifier(node)) return [node.text];
  if (ts.isVariableStatement(node)) return node.declarationList.declarations.flatMap(declaredNames);
  if (ts.isObjectBindingPattern(node) || ts.isArrayBindingPattern(node)) return node.elements.flatMap(declaredNames);
  return node.name ? declaredNames(node.name) : [];
}

function mentionedNames(node, found = new Set()) {
  const isLabel = node.parent.name === node && !ts.isShorthandPropertyAssignment(node.parent);
  if (ts.isIdentifier(node) && !isLabel) found.add(node.text);
  ts.forEachChild(node, (child) => void mentionedNames(child, found));
  return found;
}

/** Indents by two, keeps the one statement of an `if` on its line, and tells bundlers to leave `import()` alone. */
const tidy = (text) =>
  text
    .replace(/^export /, '')
    .replace(/^(?: {4})+/gm, (indent) => indent.slice(indent.length / 2))
    .replace(/^( *(?:(?:else )?if \(.*\)|else))\n +(?=\S.*;$)/gm, '$1 ')
    .replace(/}\n +(?=(?:else|catch|finally)\b)/g, '} ')
    .replace(/\bimport\(/g, 'import(/* @vite-ignore */ /* webpackIgnore: true */ ');

function declarationsIn(path) {
  const { outputText } = ts.transpileModule(readFileSync(path, 'utf8'), { compilerOptions });
  const { statements } = ts.createSourceFile(path, outputText, ts.ScriptTarget.Latest, true);
  const imported = statements.flatMap((node) => node.importClause?.namedBindings.elements.flatMap(declaredNames) ?? []);
  const visible = new Set([...imported, ...statements.flatMap(declaredNames)]);
  return statements.flatMap((node) => {
    const uses = [...mentionedNames(node)].filter((name) => visible.has(name));
    return declaredNames(node).map((name) => [name, { text: tidy(node.getText()), uses }]);
  });
}

const entries = readdirSync('runtime', { recursive: true })
  .filter((name) => /(?<!\.d)\.ts$/.test(name) && !name.startsWith('assembly'))
  .sort()
  .flatMap((name) => declarationsIn(`runtime/${name}`));

mkdirSync('dist/compiler/standalone', { recursive: true });
writeFileSync('dist/compiler/standalone/catalog.js', `export const RUNTIME = new Map(${JSON.stringify(entries)});\n`);
