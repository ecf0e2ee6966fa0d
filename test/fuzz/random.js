/** Seeded random numbers (sfc32). Several seeds make one stream, so that any case can be made without those before it. */
export class Random {
  #state;

  constructor(first, second = 0, third = 0) {
    this.#state = [first, second, third, 1];
    for (let round = 0; round < 16; round++) this.#next();
  }

  #next() {
    const [a, b, c, count] = this.#state;
    const sum = (a + b + count) | 0;
    this.#state = [b ^ (b >>> 9), (c + (c << 3)) | 0, (((c << 21) | (c >>> 11)) + sum) | 0, count + 1];
    return sum >>> 0;
  }

  below(limit) {
    return this.#next() % limit;
  }

  pick(choices) {
    return choices[this.below(choices.length)];
  }
}
