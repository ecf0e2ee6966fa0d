export const KEYWORDS =
  `arguments async await break case catch class const continue debugger default delete do else enum eval
  export extends false finally for function if implements import in instanceof interface let new null of package private
  protected public return static super switch this throw true try typeof undefined var void while with yield`.split(
    /\s+/,
  );

const RESERVED = new Set(KEYWORDS);
const LONGEST_NAME = 28;

/** Makes identifiers from any text. They have no capital, so they cannot hide a global or a helper that has one. */
export class Names {
  private readonly taken: Set<string>;
  private readonly suffixes = new Map<string, number>();

  constructor(
    reserved: Iterable<string>,
    private readonly outer?: Names,
  ) {
    this.taken = new Set(reserved);
  }

  has(name: string): boolean {
    return this.taken.has(name) || (this.outer ?? RESERVED).has(name);
  }

  fresh(hint: string): string {
    const words = hint.toLowerCase().match(/[a-z0-9]+/g) ?? ['value'];
    const base = words
      .join('_')
      .replace(/^(?=\d)/, 'v')
      .slice(0, LONGEST_NAME);
    let name = base;
    let suffix = this.suffixes.get(base) ?? 1;
    while (this.has(name)) name = `${base}${/\d$/.test(base) ? '_' : ''}${++suffix}`;
    this.suffixes.set(base, suffix);
    this.taken.add(name);
    return name;
  }
}
