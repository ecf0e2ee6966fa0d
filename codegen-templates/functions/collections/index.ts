import type { FunctionEntry } from '../../../compiler/functions/entry.js';

export const collections: readonly FunctionEntry[] = [];
