export interface Order {
  readonly id: number;
  readonly country: string;
  readonly quantity: number;
  readonly total: number;
}

export function makeOrders(count: number): Order[] {
  let state = 1;
  const random = (limit: number): number => (state = (state * 48271) % 2147483647) % limit;
  const countries = Array.from({ length: 50 }, (_, index) => `country ${index}`);
  return Array.from({ length: count }, (_, id) => ({
    id,
    country: countries[random(50)],
    quantity: 1 + random(9),
    total: random(4000) / 4,
  }));
}
