// Standalone modules are made by picking declarations from the runtime by name, and putting them in one scope.
import test from 'ava';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import ts from 'typescript';

const hasSource = (name) => ['.ts', '.d.ts'].some((ending) => existsSync(`runtime/${name.slice(0, -3)}${ending}`));

const statements = readdirSync('dist/runtime', { recursive: true })
  .filter((name) => name.endsWith('.js') && hasSource(name))
  .flatMap((file) => {
    const source = ts.createSourceFile(file, readFileSync(`dist/runtime/${file}`, 'utf8'), ts.ScriptTarget.Latest);
    return source.statements.map((node) => ({ file, node }));
  });

function declaredNames(node) {
  if (ts.isIdentifier(node)) return [node.text];
  if (ts.isVariableStatement(node)) return node.declarationList.declarations.flatMap(declaredNames);
  if (ts.isObjectBindingPattern(node) || ts.isArrayBindingPattern(node)) return node.elements.flatMap(declaredNames);
  return node.name ? declaredNames(node.name) : [];
}

test('top-level names are unique across the runtime', (t) => {
  const files = new Map();
  for (const { file, node } of statements) {
    for (const name of declaredNames(node)) files.set(name, [...(files.get(name) ?? []), file]);
  }
  t.deepEqual(files.get('SparkError'), ['errors.js']);
  t.deepEqual(
    [...files].filter(([, places]) => places.length > 1),
    [],
  );
});

test('the runtime imports each declaration under its own name', (t) => {
  const renames = ({ name, namedBindings }) =>
    name || ts.isNamespaceImport(namedBindings) || namedBindings.elements.some((element) => element.propertyName);
  const offenders = statements.filter(({ node }) => node.importClause && renames(node.importClause));
  t.deepEqual(
    offenders.map(({ file }) => file),
    [],
  );
});

test('the top level of the runtime holds only declarations', (t) => {
  const { isImportDeclaration, isExportDeclaration } = ts;
  const others = statements.filter(
    ({ node }) => !isImportDeclaration(node) && !isExportDeclaration(node) && declaredNames(node).length === 0,
  );
  t.deepEqual(
    others.map(({ file }) => file),
    [],
  );
});
