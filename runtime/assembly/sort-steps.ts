// A large sort as steps that threads share and that leave gaps for the host. `compiler/emit/wasm/sort-steps.ts` calls them.
// Large ranges of items are split, a radix pass at a time. The small ranges that are left are sorted side by side.
import { allocateState, scratch } from './arena';
import { copyRecord } from './bytes';
import { release } from './heap';
import { COUNTS_BYTES, ITEM, Key, VIEW_STEP, fillWords, goesOn, partitionWords, sortItems, sortTable } from './sort';
import { Table, clearTable, growTable, replaceRecords } from './tables';

const FEWEST_RECORDS: usize = 1 << 16;

/** Items that tie on everything before a key, or before some depth in it. */
@unmanaged
class Range {
  first: usize;
  end: usize;
  key: usize;
  depth: usize;
  /** Whether the items hold their words for that key and depth. */
  isFilled: usize;
}

/** It starts as zeros, and so do two tables after it: a stack of ranges to split, and the others in order. */
@unmanaged
class Job {
  table: Table;
  recordBytes: usize;
  keysEnd: usize;
  count: usize;
  items: usize;
  sorted: usize;
  splits: usize;
}

@inline function largeOf(job: Job): Table {
  return changetype<Table>(changetype<usize>(job) + 32);
}

@inline function smallOf(job: Job): Table {
  return changetype<Table>(changetype<usize>(job) + 32 + offsetof<Table>());
}

@inline function nextOf(job: Job): Range {
  return changetype<Range>(largeOf(job).end - offsetof<Range>());
}

function pushRange(table: Table, first: usize, end: usize, key: usize, depth: usize, isFilled: usize): void {
  if (table.end == table.limit) growTable(changetype<usize>(table), offsetof<Range>(), 0);
  const range = changetype<Range>(table.end);
  table.end += offsetof<Range>();
  range.first = first;
  range.end = end;
  range.key = key;
  range.depth = depth;
  range.isFilled = isFilled;
}

export function beginSort(job: Job, table: Table, recordBytes: usize, keys: usize, keyCount: u32): void {
  const count = (table.end - table.first) / recordBytes;
  if (count < FEWEST_RECORDS) return sortTable(changetype<usize>(table), recordBytes, keys, keyCount, u32.MAX_VALUE);
  job.table = table;
  job.recordBytes = recordBytes;
  job.keysEnd = keys + keyCount * offsetof<Key>();
  job.count = count;
  job.items = allocateState(<f64>count * <f64>(2 * ITEM));
  job.sorted = allocateState(<f64>(count * recordBytes));
  pushRange(largeOf(job), job.items, job.items + count * ITEM, keys, 0, 0);
}

export function hasLargeRange(job: Job): bool {
  for (const large = largeOf(job); large.end > large.first; large.end -= offsetof<Range>()) {
    const range = nextOf(job);
    if (range.key < job.keysEnd && range.end - range.first > max(FEWEST_RECORDS >> 2, job.count >> 4) * ITEM) return true;
    pushRange(smallOf(job), range.first, range.end, range.key, range.depth, range.isFilled);
  }
  return false;
}

export function itemsToFill(job: Job): usize {
  const range = nextOf(job);
  return range.isFilled ? 0 : (range.end - range.first) / ITEM;
}

export function fillItems(job: Job, start: usize, end: usize): void {
  const range = nextOf(job);
  for (let index = start; job.splits == 0 && index < end; index++) {
    store<u32>(job.items + index * ITEM, job.table.first + index * job.recordBytes, 8);
  }
  fillWords(range.first + start * ITEM, range.first + end * ITEM, changetype<Key>(range.key), range.depth);
}

export function splitRange(job: Job): void {
  const range = nextOf(job);
  const first = range.first;
  const key = range.key;
  const depth = range.depth;
  const ends = scratch(COUNTS_BYTES);
  job.splits++;
  if (partitionWords(first, range.end, job.count * ITEM, ends) < 0) {
    const continues = goesOn(changetype<Key>(key), load<u64>(first));
    range.key = continues ? key : key + offsetof<Key>();
    range.depth = continues ? depth + VIEW_STEP : 0;
    range.isFilled = 0;
    return;
  }
  largeOf(job).end -= offsetof<Range>();
  for (let end = ends + 1020; end >= ends; end -= 4) {
    const start: usize = end > ends ? load<u32>(end - 4) : first;
    if (load<u32>(end) > start) pushRange(largeOf(job), start, load<u32>(end), key, depth, 1);
  }
}

export function itemCount(job: Job): usize {
  return job.count;
}

/** Sorts the ranges that begin among these items. */
export function sortRanges(job: Job, start: usize, end: usize): void {
  const small = smallOf(job);
  let low: usize = 0;
  for (let high = (small.end - small.first) / offsetof<Range>(); low < high; ) {
    const middle = (low + high) >> 1;
    if (changetype<Range>(small.first + middle * offsetof<Range>()).first < job.items + start * ITEM) low = middle + 1;
    else high = middle;
  }
  const counts = scratch(COUNTS_BYTES);
  for (let at = small.first + low * offsetof<Range>(); at < small.end; at += offsetof<Range>()) {
    const range = changetype<Range>(at);
    if (range.first >= job.items + end * ITEM) break;
    sortItems(range.first, range.end, range.key, job.keysEnd, range.depth, job.count * ITEM, counts, <bool>range.isFilled);
  }
}

export function gatherRecords(job: Job, start: usize, end: usize): void {
  const recordBytes = job.recordBytes;
  for (let item = job.items + start * ITEM, to = job.sorted + start * recordBytes; start < end; start++) {
    copyRecord(to, load<u32>(item, 8), recordBytes);
    item += ITEM;
    to += recordBytes;
  }
}

export function endSort(job: Job): void {
  if (job.count) replaceRecords(job.table, job.sorted, job.count * job.recordBytes);
  release(job.items);
  clearTable(changetype<usize>(largeOf(job)));
  clearTable(changetype<usize>(smallOf(job)));
  memory.fill(changetype<usize>(job), 0, offsetof<Job>());
}
