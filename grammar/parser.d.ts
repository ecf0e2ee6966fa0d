/** The parser that the build generates from this folder. */
export type StartRule = 'SingleStatement' | 'SingleExpression' | 'SingleType' | 'SingleName' | 'TableSchema' | 'Script';

export type Expectation =
  | { readonly type: 'literal'; readonly text: string }
  | { readonly type: 'other'; readonly description: string }
  | { readonly type: 'class' | 'any' | 'end' };

declare class GrammarError extends Error {
  readonly expected: readonly Expectation[];
  readonly location: { readonly start: { readonly offset: number } };
}

export { GrammarError as SyntaxError };

/** Parses one text at a time. The options also carry what `begin` in main.peggy reads. */
export type Parser = (input: string, options: { readonly startRule: StartRule }) => unknown;

/** `helpers` has the modules that main.peggy names. */
export function createParser(helpers: object): Parser;
