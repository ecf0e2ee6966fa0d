/** The one way for running code to tell its host something other than rows: sizes, counts, and partitions to read. */

const pendingReports: [topic: number, value: number][] = [];

export function report(topic: number, value: number): boolean {
  return pendingReports.push([topic, value]) > 0;
}

/** Generated code never waits, so what is pending right after a call into it comes from that call. */
export function takeReports(): (readonly [topic: number, value: number])[] {
  return pendingReports.splice(0);
}
