import type { FunctionEntry } from '../../../compiler/functions/entry.js';

export const generators: readonly FunctionEntry[] = [];
