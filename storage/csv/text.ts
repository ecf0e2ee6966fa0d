/** From a file's bytes to its text. */
import { check, warn } from '../errors.js';
import { type InputFile, readRange, withOpen } from '../files.js';
import { badOption } from '../options.js';
import { isUtf8File, readUtf8 } from '../text/utf8.js';

const CHUNK_BYTES = 1 << 18;
const SAMPLE_BYTES = 1 << 12;

/** The host's name for an encoding, which may be given by Java's. */
export function encodingNamed(name: string): string {
  try {
    return new TextDecoder(name.replace(/^utf[-_]?8[-_]sig$/i, 'utf-8').replace(/^utf_?16/i, 'utf-16')).encoding;
  } catch {
    throw badOption('encoding', name, 'a character set such as UTF-8, UTF-16 or windows-1252');
  }
}

/** Text in pieces, without its byte-order mark. */
export async function* readText(input: InputFile, encoding: string): AsyncGenerator<string> {
  if (encoding === 'utf-8') return yield* readUtf8(input);
  const decoder = new TextDecoder(encoding);
  const file = await input.open();
  try {
    for (let at = 0; at < input.size; at += CHUNK_BYTES) {
      yield decoder.decode(await readRange(file, at, Math.min(CHUNK_BYTES, input.size - at)), { stream: true });
    }
    yield decoder.decode();
  } finally {
    file.close();
  }
}

/** The encoding that the first bytes prove, by a byte-order mark or by the zeros of UTF-16. */
export async function markedEncoding(input: InputFile): Promise<string | undefined> {
  const bytes = await withOpen(input, (file) => readRange(file, 0, Math.min(input.size, SAMPLE_BYTES)));
  const starts = (...mark: number[]): boolean => mark.every((byte, at) => bytes[at] === byte);
  check(!starts(0x1f, 0x8b), 'it is compressed with gzip. End its name with .gz');
  check(!starts(0xff, 0xfe, 0, 0) && !starts(0, 0, 0xfe, 0xff), 'it is in UTF-32. Save it as UTF-8');
  if (starts(0xef, 0xbb, 0xbf)) return 'utf-8';
  if (starts(0xff, 0xfe)) return 'utf-16le';
  if (starts(0xfe, 0xff)) return 'utf-16be';
  const zeros = [0, 0];
  bytes.forEach((byte, at) => (zeros[at % 2] += Number(byte === 0)));
  if (Math.max(...zeros) < bytes.length / 8 || Math.min(...zeros) * 4 >= Math.max(...zeros)) return undefined;
  return zeros[0] > zeros[1] ? 'utf-16be' : 'utf-16le';
}

export function checkIsText(text: string): void {
  check(!text.includes('\0'), 'it holds NUL bytes, so it is not a text file, and it is not Parquet');
}

/** For a file that does not say: UTF-8 if all of it is, and else the code page that Windows most often saves in. */
export async function guessEncoding(input: InputFile): Promise<string> {
  if (await isUtf8File(input)) return 'utf-8';
  let [sound, unsound, line] = [0, 0, 1];
  let western = true;
  for await (const text of readText(input, 'utf-8')) {
    checkIsText(text);
    // Western words have few accents in a row, and those of other scripts are all above ASCII.
    western &&= !text.includes('\ufffd'.repeat(5));
    for (const [character] of text.matchAll(/[\n\x80-\uffff]/g)) {
      if (character === '\ufffd') unsound++;
      else if (character !== '\n') sound++;
      else if (unsound === 0) line++;
    }
  }
  // Text in a code page is now and then valid UTF-8 by chance.
  western &&= sound * 10 <= unsound;
  check(
    western,
    `line ${line} is not UTF-8, and its encoding is unclear. Save it as UTF-8, or set the option encoding`,
  );
  warn(`${input.name} is not UTF-8, so it is read as Windows-1252. If letters look wrong, set the option encoding.`);
  return 'windows-1252';
}
