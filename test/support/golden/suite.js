import { relative } from 'node:path';
import { checkGolden } from './check.js';
import { goldenFiles } from './format.js';

const FOLDER = 'test/sql';

/** Declares two tests for each of our golden files: as it is written, and with its tables cached. */
export function declareGoldenTests(test, target) {
  for (const file of goldenFiles(FOLDER)) {
    for (const cached of [false, true]) {
      test.serial(`${relative(FOLDER, file)}${cached ? ', cached' : ''}`, async (t) => {
        const { failures } = await checkGolden(file, { target, cached });
        t.is(failures.length, 0, failures.join('\n\n'));
      });
    }
  }
}
