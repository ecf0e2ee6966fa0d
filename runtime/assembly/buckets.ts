// A counting sort by one small integer, in steps that threads share. It is the radix partitioning of an exchange.
import { allocateState } from './arena';
import { copyRecord } from './bytes';
import { release } from './heap';
import { Table, replaceRecords, zeroed } from './tables';

/** The rows of a morsel, which one thread handles in order, as a power of two. */
const MORSEL_BITS = 13;

@unmanaged
class Job {
  table: Table;
  recordBytes: usize;
  /** Of the key in a record. Its values are the buckets' numbers. */
  offset: usize;
  buckets: usize;
  /** For each morsel and bucket: first the bytes of its records, then where the next one goes. */
  places: usize;
  sorted: usize;
}

export function recordCount(job: Job): usize {
  return (job.table.end - job.table.first) / job.recordBytes;
}

@inline function placesBytes(job: Job): usize {
  return ((recordCount(job) >> MORSEL_BITS) + 1) * job.buckets * 4;
}

export function beginBuckets(job: Job, table: Table, recordBytes: usize, offset: usize, buckets: usize): void {
  job.table = table;
  job.recordBytes = recordBytes;
  job.offset = offset;
  job.buckets = buckets;
  job.places = zeroed(<f64>placesBytes(job));
  job.sorted = allocateState(<f64>(table.end - table.first));
}

@inline function visit(job: Job, start: usize, end: usize, moves: bool): void {
  const recordBytes = job.recordBytes;
  const offset = job.offset;
  const places = job.places + (start >> MORSEL_BITS) * job.buckets * 4;
  for (let record = job.table.first + start * recordBytes; start < end; start++, record += recordBytes) {
    const place = places + 4 * load<u32>(record + offset);
    if (moves) copyRecord(load<u32>(place), record, recordBytes);
    store<u32>(place, load<u32>(place) + recordBytes);
  }
}

export function countBuckets(job: Job, start: usize, end: usize): void {
  visit(job, start, end, false);
}

export function placeBuckets(job: Job): void {
  const end = job.places + placesBytes(job);
  for (let bucket: usize = 0, next = job.sorted; bucket < job.buckets; bucket++) {
    for (let place = job.places + 4 * bucket; place < end; place += 4 * job.buckets) {
      const bytes = load<u32>(place);
      store<u32>(place, next);
      next += bytes;
    }
  }
}

export function fillBuckets(job: Job, start: usize, end: usize): void {
  visit(job, start, end, true);
}

export function endBuckets(job: Job): void {
  replaceRecords(job.table, job.sorted, job.table.end - job.table.first);
  release(job.places);
}
