/** The configuration that decides what a query means. It is read once, when the query is analyzed. */
export interface Settings {
  readonly ansi: boolean;
  readonly caseSensitive: boolean;
  readonly timeZone: string;
  /** Any other key, as the session has it. */
  get(key: string): string | undefined;
}
