/** The configuration that decides what a query means. It is read once, when the query is analyzed. */
export interface Settings {
  readonly ansi: boolean;
  readonly caseSensitive: boolean;
  readonly timeZone: string;
  /** Equal for equal settings, so that compiled code can be reused. */
  readonly key: string;
  /** Any other key, as the session has it. */
  get(key: string): string | undefined;
}
