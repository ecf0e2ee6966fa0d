/** Small changes to a list of bytes or tokens. `specials` are lists that the format gives a meaning to. */
const EDITS = [
  (items, at, { random }) => items.toSpliced(at, 1 + random.below(random.pick([1, 1, 4, 40]))),
  (items, at, { special }) => items.toSpliced(at, 0, ...special),
  (items, at, { random }) => items.toSpliced(at, 0, ...items.slice(at, at + 1 + random.below(12))),
  (items, at, { stretch }) => items.toSpliced(at, 0, ...stretch),
];

/** These keep every offset right, so that a binary file's damage is met deep inside it. */
const OVERWRITES = [
  (items, at, { special }) => items.toSpliced(at, special.length, ...special),
  (items, at, { stretch }) => items.toSpliced(at, stretch.length, ...stretch),
  (items, at, { stretch }) => items.toSpliced(at, 1, ...stretch.slice(0, 1)),
  (items, at, { random, special }) =>
    items.toSpliced(at, 1, typeof items[at] === 'number' ? items[at] ^ (1 << random.below(8)) : special[0]),
];

export function mutate(random, original, { specials, donor = original, isBinary }) {
  let items = original;
  for (let left = random.pick([1, 1, 1, 2, 3, 6]); left > 0 && items.length > 0; left--) {
    const from = random.below(donor.length);
    const parts = { random, special: random.pick(specials), stretch: donor.slice(from, from + 1 + random.below(8)) };
    const edit = random.pick(random.below(isBinary ? 30 : 2) === 0 ? EDITS : OVERWRITES);
    items = edit(items, random.below(items.length), parts);
  }
  return random.below(40) === 0 ? items.slice(0, random.below(items.length + 1)) : items;
}
