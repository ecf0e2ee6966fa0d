// Large blocks: first fit over a free list in address order. Memory is reused because its first touch is slow.

/** Every block is followed by at least this many readable bytes, so kernels may load whole vectors past an end. */
const HEADER: usize = 16;
const GROWTH_PAGES: i32 = 16;

let firstFree: usize = 0;
let top: usize = 0;

@inline function sizeOf(block: usize): usize {
  return load<u32>(block);
}

@inline function nextOf(block: usize): usize {
  return load<u32>(block, 4);
}

function link(previous: usize, block: usize): void {
  if (previous) store<u32>(previous, block, 4);
  else firstFree = block;
}

@external('host', 'outOfMemory')
declare function outOfMemory(): void;

/** Uninitialised, aligned to 16 bytes. Sizes are doubles so that one past 4 GiB fails instead of wrapping. */
export function allocate(bytes: f64): usize {
  if (!(bytes < 0xf0000000)) outOfMemory();
  const size = ((<usize>bytes + 15) & ~15) + HEADER;
  for (let previous: usize = 0, block = firstFree; block; previous = block, block = nextOf(block)) {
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
  if (!top) top = (__heap_base + 31) & ~15;
  const missing = <i32>((<u64>top + size + 2 * HEADER + 0xffff) >> 16) - memory.size();
  // Growing is slow and detaches the host's views, so it goes in steps of at least an eighth.
  if (missing > 0 && memory.grow(max(missing, max(GROWTH_PAGES, memory.size() >> 3))) < 0 && memory.grow(missing) < 0) {
    outOfMemory();
  }
  const block = top;
  top += size;
  store<u32>(block, size);
  return block + HEADER;
}

export function release(address: usize): void {
  if (!address) return;
  let block = address - HEADER;
  let beforePrevious: usize = 0;
  let previous: usize = 0;
  let next = firstFree;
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
  if (block + size == top) {
    top = block;
    link(previous, 0);
    return;
  }
  store<u32>(block, size);
  store<u32>(block, next, 4);
  link(previous, block);
}

/** The bytes in blocks that have not been released. */
export function bytesInUse(): f64 {
  let used = top ? top - ((__heap_base + 31) & ~15) : 0;
  for (let block = firstFree; block; block = nextOf(block)) used -= sizeOf(block);
  return <f64>used;
}
