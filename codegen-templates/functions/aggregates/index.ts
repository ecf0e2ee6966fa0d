import type { FunctionEntry } from '../../../compiler/functions/entry.js';
import { basic } from './basic.js';

export const aggregates: readonly FunctionEntry[] = [...basic];
