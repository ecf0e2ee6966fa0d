import { notImplemented } from '../../errors.js';
import type { Exact } from '../../types/value.js';

export function formatByJsonPattern(micros: Exact, pattern: string, zone: string): string {
  throw notImplemented(`the pattern ${pattern} in JSON, for ${micros} in ${zone}`);
}

export function parseByJsonPattern(text: string, pattern: string, zone: string): Exact | null {
  throw notImplemented(`the pattern ${pattern} in JSON, for ${text} in ${zone}`);
}
