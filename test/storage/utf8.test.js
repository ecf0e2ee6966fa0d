import test from 'ava';
import { hasReplacement, isUtf8File } from '../../dist/storage/text/utf8.js';

const CHUNK = 1 << 18;

function fileOf(bytes) {
  const read = async (position, target) => target().set(bytes.subarray(position, position + target().length));
  return { name: 'text', size: bytes.length, open: async () => ({ read, close() {} }) };
}

for (const host of ['Node', 'a browser']) {
  test.serial(`UTF-8 is told from other bytes wherever a chunk ends, in ${host}`, async (t) => {
    const { getBuiltinModule } = process;
    if (host !== 'Node') process.getBuiltinModule = undefined;
    t.teardown(() => (process.getBuiltinModule = getBuiltinModule));
    for (let before = CHUNK - 6; before <= CHUNK; before++) {
      const around = (middle, after = 'é') =>
        Buffer.concat([Buffer.alloc(before, 'a'), Buffer.from(middle), Buffer.from(after)]);
      for (const text of ['😀😀', '東京', 'é', '\ufffd']) t.true(await isUtf8File(fileOf(around(text))));
      for (const bytes of [[0xe9], [0xf0, 0x9f, 0x98], [0x80, 0x80, 0x80, 0x80, 0x80], [0xed, 0xa0, 0x80]]) {
        t.false(await isUtf8File(fileOf(around(bytes))));
        t.false(await isUtf8File(fileOf(around(bytes, ''))));
      }
    }
    const texts = ['東京', 'a\ufffd', [0xe9]].map((text) => Buffer.from(text));
    t.deepEqual(texts.map(hasReplacement), [false, true, true]);
  });
}
