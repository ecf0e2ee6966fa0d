/** Reads many strings from engine memory at once. Each is given by a view: its address, then its size in bytes. */
import { STRING } from '../types/data-type.js';
import type { Value } from '../types/value.js';
import { decodeValue } from './codec.js';

const SPAN_ROWS = 4096;
const RECENT_STRINGS = 1024;
const FEW_STRINGS = 32;

/** The text from the first of some strings to the last, if they lie close together and each byte is one character. */
function spanOf(view: DataView, views: Uint32Array): { start: number; text: string } | undefined {
  let [start, end, used] = [Infinity, 0, 0];
  for (let at = 0; at < views.length; at += 2) {
    if (views[at + 1] === 0) continue;
    start = Math.min(start, views[at]);
    end = Math.max(end, views[at] + views[at + 1]);
    used += views[at + 1];
  }
  if (used === 0 || end - start > Math.min(2 * used + 64 * views.length, 2 ** 24)) return undefined;
  const text = decodeValue(view, start, end - start, STRING) as string;
  return text.length === end - start ? { start, text } : undefined;
}

/** A call into the decoder costs more than a slice of its result. Views of one dictionary entry share one string. */
export function readStrings(view: DataView, views: Uint32Array): Value[] {
  const length = views.length / 2;
  const values = new Array<Value>(length);
  const recentRows = new Int32Array(RECENT_STRINGS).fill(-1);
  for (let first = 0; first < length; first += SPAN_ROWS) {
    const last = Math.min(length, first + SPAN_ROWS);
    let span: ReturnType<typeof spanOf>;
    for (let row = first, decoded = 0; row < last; row++) {
      const address = views[2 * row];
      const size = views[2 * row + 1];
      const place = (address >>> 2) & (RECENT_STRINGS - 1);
      const earlier = recentRows[place];
      if (earlier >= 0 && views[2 * earlier] === address && views[2 * earlier + 1] === size) {
        values[row] = values[earlier];
        continue;
      }
      if (++decoded === FEW_STRINGS) span = spanOf(view, views.subarray(2 * row, 2 * last));
      values[row] =
        span?.text.slice(address - span.start, address - span.start + size) ?? decodeValue(view, address, size, STRING);
      recentRows[place] = row;
    }
  }
  return values;
}
