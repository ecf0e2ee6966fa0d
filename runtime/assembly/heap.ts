// Large blocks: first fit over a free list in address order. Memory is reused because its first touch is slow.

const HEADER: usize = 16;
/** Every block is followed by at least this many readable bytes, so code may load whole vectors past an end. */
const SLACK: usize = 256;
const GROWTH_PAGES: i32 = 16;

/** Threads have globals of their own, so the heap's state is in memory, before the first block. */
@unmanaged
class Heap {
  lock: i32;
  firstFree: usize;
  /** The bytes past the start that blocks have reached. */
  extent: usize;
}

@inline function heap(): Heap {
  return changetype<Heap>((__heap_base + 15) & ~15);
}

@inline function start(): usize {
  return changetype<usize>(heap()) + 16;
}

/** It is held only for a walk of the free list, so waiting spins. */
@inline function lock(): void {
  if (ASC_FEATURE_THREADS) while (atomic.cmpxchg<i32>(changetype<usize>(heap()), 0, 1));
}

@inline function unlock(): void {
  if (ASC_FEATURE_THREADS) atomic.store<i32>(changetype<usize>(heap()), 0);
}

@inline function sizeOf(block: usize): usize {
  return load<u32>(block);
}

@inline function nextOf(block: usize): usize {
  return load<u32>(block, 4);
}

function link(previous: usize, block: usize): void {
  if (previous) store<u32>(previous, block, 4);
  else heap().firstFree = block;
}

@external('host', 'outOfMemory')
declare function outOfMemory(): void;

/** Uninitialised, aligned to 16 bytes. Sizes are doubles so that one past 4 GiB fails instead of wrapping. */
export function allocate(bytes: f64): usize {
  lock();
  const address = bytes < 0xf0000000 ? takeBlock(((<usize>bytes + 15) & ~15) + HEADER) : 0;
  unlock();
  if (!address) outOfMemory();
  return address;
}

export function release(address: usize): void {
  if (!address) return;
  lock();
  returnBlock(address - HEADER);
  unlock();
}

export function copyBytes(to: usize, from: usize, count: usize): void {
  memory.copy(to, from, count);
}

function takeBlock(size: usize): usize {
  for (let previous: usize = 0, block = heap().firstFree; block; previous = block, block = nextOf(block)) {
    if (sizeOf(block) < size) continue;
    const spare = sizeOf(block) - size;
    if (spare < 256) link(previous, nextOf(block));
    else {
      store<u32>(block + size, spare);
      store<u32>(block + size, nextOf(block), 4);
      link(previous, block + size);
      store<u32>(block, size);
    }
    return block + HEADER;
  }
  const top = start() + heap().extent;
  const missing = <i32>((<u64>top + size + SLACK + 0xffff) >> 16) - memory.size();
  // Growing is slow and detaches the host's views, so it goes in steps of at least an eighth.
  if (missing > 0 && memory.grow(max(missing, max(GROWTH_PAGES, memory.size() >> 3))) < 0 && memory.grow(missing) < 0) {
    return 0;
  }
  heap().extent += size;
  store<u32>(top, size);
  return top + HEADER;
}

function returnBlock(block: usize): void {
  let beforePrevious: usize = 0;
  let previous: usize = 0;
  let next = heap().firstFree;
  for (; next && next < block; next = nextOf(next)) {
    beforePrevious = previous;
    previous = next;
  }
  let size = sizeOf(block);
  if (block + size == next) {
    size += sizeOf(next);
    next = nextOf(next);
  }
  if (previous && previous + sizeOf(previous) == block) {
    size += sizeOf(previous);
    block = previous;
    previous = beforePrevious;
  }
  if (block + size == start() + heap().extent) {
    heap().extent -= size;
    link(previous, 0);
    return;
  }
  store<u32>(block, size);
  store<u32>(block, next, 4);
  link(previous, block);
}

/** The bytes in blocks that have not been released. */
export function bytesInUse(): f64 {
  lock();
  let used = heap().extent;
  for (let block = heap().firstFree; block; block = nextOf(block)) used -= sizeOf(block);
  unlock();
  return <f64>used;
}

/** Takes back every block at once, for a standalone module between calls. */
export function forgetHeap(): void {
  memory.fill(changetype<usize>(heap()), 0, offsetof<Heap>());
}
