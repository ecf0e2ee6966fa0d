/**
 * The choices that made a query, as a tree. Any tree replays as a valid query, and a missing choice is 0, the simplest.
 * So shrinking edits the tree and needs to know no SQL.
 */
export const blankRecord = () => ({ draws: [], parts: [] });

export class Choices {
  #drawn = 0;
  #opened = 0;

  /** Adds to `record` from `random`, or with none replays it. */
  constructor(record, random) {
    this.record = record;
    this.random = random;
  }

  below(limit) {
    if (this.random) this.record.draws.push(this.random.below(limit));
    return (this.record.draws[this.#drawn++] ?? 0) % limit;
  }

  oneIn(count) {
    return this.below(count) === count - 1;
  }

  pick(choices) {
    return choices[this.below(choices.length)];
  }

  /** Choices that can be replaced without disturbing the ones after them. */
  part() {
    if (this.random) this.record.parts.push(blankRecord());
    return new Choices(this.record.parts[this.#opened++] ?? blankRecord(), this.random);
  }

  some(least, most, make) {
    const list = this.part();
    return Array.from({ length: least + list.below(most - least + 1) }, () => make(list.part()));
  }
}

/** Records that are a step simpler, the boldest first. */
export function* simpler({ draws, parts }) {
  if (draws.some(Boolean) || parts.length > 0) yield blankRecord();
  for (const part of parts) yield* [part, ...part.parts];
  for (const [at, draw] of draws.entries()) {
    for (const lower of new Set(draw > 0 ? [0, draw - 1] : [])) yield { draws: draws.with(at, lower), parts };
  }
  if (draws.length === 1 && draws[0] > 0) {
    for (const at of parts.keys()) yield { draws: [draws[0] - 1], parts: parts.toSpliced(at, 1) };
  }
  for (const [at, part] of parts.entries()) {
    for (const other of simpler(part)) yield { draws, parts: parts.with(at, other) };
  }
}
