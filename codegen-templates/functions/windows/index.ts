import type { FunctionEntry } from '../../../compiler/functions/entry.js';

export const windows: readonly FunctionEntry[] = [];
