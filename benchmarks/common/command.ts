import { type Command, InvalidArgumentError } from 'commander';

export const TARGETS = ['wasm', 'js'] as const;
export type Target = (typeof TARGETS)[number];

export const list = (text: string): string[] => text.split(',');

export const listOf =
  <Name extends string>(names: readonly Name[]) =>
  (text: string): Name[] =>
    list(text).map((item) => {
      const name = names.find((candidate) => candidate === item);
      if (!name) throw new InvalidArgumentError(`Choose from ${names.join(', ')}.`);
      return name;
    });

export function positive(text: string): number {
  if (!(Number(text) > 0)) throw new InvalidArgumentError('Expected a number above zero.');
  return Number(text);
}

export function count(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('Expected a whole number.');
  return Number(text);
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** Runs a command whose work says whether all went well, and sets the exit status from that. */
export async function runCommand<Options>(
  command: Command,
  work: (options: Options) => Promise<boolean>,
): Promise<void> {
  try {
    process.exitCode = (await work(command.parse().opts() as Options)) ? 0 : 1;
  } catch (error) {
    console.error(messageOf(error));
    process.exitCode = 1;
  }
}

/** Runs a check on each item, and prints the failures and a score. A check returns what is wrong, or throws. */
export async function checkAll<Item extends { readonly name: string }>(
  title: string,
  items: readonly Item[],
  check: (item: Item) => Promise<string | undefined>,
): Promise<boolean> {
  let passed = 0;
  for (const item of items) {
    const failure = await check(item).catch(messageOf);
    if (failure === undefined) passed++;
    else console.log(`FAILED ${item.name}, ${title}: ${failure}`);
  }
  console.log(`${title}: ${passed} of ${items.length}`);
  return passed === items.length;
}
