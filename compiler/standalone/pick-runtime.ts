/** Copies out of the built runtime just the declarations that a module reaches. Their names are unique across it. */
import { readFileSync, readdirSync } from 'node:fs';
import { Node, Project, type SourceFile, SyntaxKind } from 'ts-morph';
import { internalError } from '../../runtime/errors.js';

const RUNTIME = new URL('../../runtime/', import.meta.url);
const DECLARATION = /^(?:export )?(?:async )?(?:function\*?|class|const|let) ([\w$]+)/gm;

interface Declaration {
  readonly text: string;
  readonly uses: readonly string[];
}

function isReference(identifier: Node): boolean {
  const parent = identifier.getParent();
  const names =
    Node.isPropertyAccessExpression(parent) || Node.isPropertyAssignment(parent) || Node.isMethodDeclaration(parent);
  return !names || parent.getNameNode() !== identifier;
}

function declarationsIn(file: SourceFile): Map<string, Declaration> {
  const statements = file.getStatements().flatMap((statement): (readonly [string, Node])[] => {
    if (Node.isVariableStatement(statement))
      return statement.getDeclarations().map((one) => [one.getName(), statement] as const);
    const isNamed = Node.isFunctionDeclaration(statement) || Node.isClassDeclaration(statement);
    return isNamed ? [[statement.getName()!, statement] as const] : [];
  });
  const imported = file.getImportDeclarations().flatMap((from) => from.getNamedImports().map((one) => one.getName()));
  const visible = new Set([...imported, ...statements.map(([name]) => name)]);
  const entries = statements.map(([name, statement]): [string, Declaration] => {
    const mentioned = statement.getDescendantsOfKind(SyntaxKind.Identifier).filter(isReference);
    const uses = mentioned.map((identifier) => identifier.getText()).filter((used) => visible.has(used));
    return [name, { text: statement.getText().replace(/^export /, ''), uses }];
  });
  return new Map(entries);
}

class RuntimeIndex {
  private readonly project = new Project({ useInMemoryFileSystem: true, skipLoadingLibFiles: true });
  /** Parsing is slow, so a file is first only searched for the names that it declares. */
  private readonly homes = new Map<string, { path: string; text: string }>();
  private readonly declarations = new Map<string, Declaration>();

  constructor() {
    for (const path of readdirSync(RUNTIME, { recursive: true, encoding: 'utf8' }).filter((name) =>
      name.endsWith('.js'),
    )) {
      const text = readFileSync(new URL(path, RUNTIME), 'utf8');
      for (const [, name] of text.matchAll(DECLARATION)) this.homes.set(name, { path, text });
    }
  }

  get(name: string): Declaration {
    if (!this.declarations.has(name)) {
      const home = this.homes.get(name);
      if (!home) throw internalError(`The runtime does not declare ${name}`);
      for (const entry of declarationsIn(this.project.createSourceFile(home.path, home.text)))
        this.declarations.set(...entry);
    }
    return this.declarations.get(name)!;
  }
}

let index: RuntimeIndex | undefined;

/** The source of the named declarations and of all that they use, each after what it needs. */
export function pickRuntime(names: Iterable<string>): string {
  const seen = new Set<string>();
  const picked = new Set<string>();
  const visit = (name: string): void => {
    if (seen.has(name)) return;
    seen.add(name);
    const { text, uses } = (index ??= new RuntimeIndex()).get(name);
    uses.forEach(visit);
    picked.add(text.replace(/^(?: {4})+/gm, (indent) => indent.slice(indent.length / 2)));
  };
  for (const name of names) visit(name);
  return [...picked].join('\n\n');
}
